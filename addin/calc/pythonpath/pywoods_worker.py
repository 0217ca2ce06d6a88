"""A long-lived process in pywoods' own environment; pywoods/hosts/calc.py is its other end."""

import json
import os
import subprocess
import tempfile
import threading
from pathlib import Path


class WorkerError(Exception):
    pass


class Worker:
    def __init__(self):
        self.process, self.errors, self.busy = None, None, threading.Lock()

    def start(self):
        """The program is the one that `pywoods install` named. No document has a say in it."""
        try:
            python = (Path.home() / ".pywoods" / "interpreter").read_text("utf-8").strip()
            self.errors = tempfile.TemporaryFile()  # noqa: SIM115
            self.process = subprocess.Popen(
                [python, "-I", "-m", "pywoods.hosts.calc"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self.errors,
                cwd=Path.home(),
                env={k: v for k, v in os.environ.items() if k != "LD_LIBRARY_PATH"},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError:
            raise WorkerError("pywoods cannot be started. Run its installer again.") from None

    def ask(self, request, document=None):
        if not self.busy.acquire(timeout=0.1 if document else 60):
            raise WorkerError("pywoods is still at work. Wait for it to finish.")
        try:
            if self.process is None or self.process.poll() is not None:
                self.start()
            answer = self.exchange(request)
            while "call" in answer:
                try:
                    reply = {"result": getattr(document, answer["call"])(*answer["arguments"])}
                except Exception as error:
                    reply = {"error": f"{answer['call']}: {type(error).__name__} {error}"}
                answer = self.exchange(reply)
            return answer["result"]
        finally:
            self.busy.release()

    def exchange(self, message):
        try:
            self.process.stdin.write(json.dumps(message, default=str).encode() + b"\n")
            self.process.stdin.flush()
            return json.loads(self.process.stdout.readline())
        except (OSError, ValueError):
            self.process.kill()
            self.process.wait()
            self.errors.seek(0)
            last = self.errors.read().decode(errors="replace").strip().rpartition("\n")[2]
            raise WorkerError(f"pywoods stopped ({last}). Run `pywoods doctor`.") from None
