"""Putting the add-in where Excel and Calc look for it, for one user; and checking on it."""

import ctypes
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from pywoods.errors import OutputError
from pywoods.files.replacing import write_bytes
from pywoods.hosts.addin.calc_file import build_oxt
from pywoods.hosts.addin.excel_file import build_xlam
from pywoods.hosts.addin.sources import xlwings_folder

_EXTENSION = "org.pywoods"


@dataclass(frozen=True)
class Computer:
    """`system` is as `sys.platform` has it, and `unopkg` is LibreOffice's extension manager."""

    system: str
    home: Path
    application_data: Path
    python: Path
    unopkg: Path | None

    @classmethod
    def here(cls) -> "Computer":
        roaming = Path(os.environ.get("APPDATA", Path.home() / "AppData" / "Roaming"))
        usual = (
            f"{os.environ.get('PROGRAMFILES', '')}/LibreOffice/program/unopkg.com",
            "/Applications/LibreOffice.app/Contents/MacOS/unopkg",
        )
        found = shutil.which("unopkg") or next(filter(os.path.exists, usual), None)
        return cls(
            sys.platform, Path.home(), roaming, Path(sys.executable), Path(found) if found else None
        )

    @property
    def excel_files(self) -> dict[str, Path]:
        if self.system == "win32":
            return {
                "add-in": self.application_data / "Microsoft/Excel/XLSTART/pywoods.xlam",
                "settings": self.home / ".pywoods/pywoods.conf",
            }
        if self.system != "darwin":
            return {}
        library = self.home / "Library"
        office = library / "Group Containers/UBF8T346G9.Office/User Content.localized"
        script = f"xlwings-{version('xlwings')}.applescript"
        return {
            "add-in": office / "Startup.localized/Excel/pywoods.xlam",
            "settings": library / "Containers/com.microsoft.Excel/Data/pywoods.conf",
            "script": library / "Application Scripts/com.microsoft.Excel" / script,
        }

    @property
    def calc_files(self) -> dict[str, Path]:
        folder = self.home / ".pywoods"
        return {"Calc extension": folder / "pywoods.oxt", "Calc settings": folder / "interpreter"}


def _excel_settings(computer: Computer) -> bytes:
    path = str(computer.python)
    if computer.system == "darwin":
        # xlwings hands this to a shell unquoted, and VBA reads only ASCII reliably.
        word = re.sub(rb"[^\w/.-]", lambda byte: b"\\x%02x" % byte[0][0], os.fsencode(path))
        return b'"INTERPRETER_MAC","$\'' + word + b"'\"\n"
    if sys.platform == "win32" and not path.isascii():
        short = ctypes.create_unicode_buffer(1024)
        ctypes.windll.kernel32.GetShortPathNameW(path, short, len(short))
        path = short.value or path
    try:
        return f'"INTERPRETER_WIN","{path}"\r\n'.encode("mbcs" if os.name == "nt" else "cp1252")
    except UnicodeError:
        raise OutputError(
            f"Excel cannot start {path}, since the name has letters outside this computer's code "
            "page. Set PYWOODS_HOME to a folder with a plain name, and run the installer again."
        ) from None


def _contents(computer: Computer) -> dict[str, tuple[Path, bytes]]:
    makers: dict[str, Callable[[], bytes]] = {
        "add-in": build_xlam,
        "settings": lambda: _excel_settings(computer),
        "script": lambda: (xlwings_folder() / computer.excel_files["script"].name).read_bytes(),
        "Calc extension": build_oxt,
        "Calc settings": lambda: f"{computer.python}\n".encode(),
    }
    files = computer.excel_files | computer.calc_files
    return {what: (path, makers[what]()) for what, path in files.items()}


def _unopkg(computer: Computer, *arguments: str) -> str:
    """Run the extension manager, and return its complaint if it has one."""
    try:
        command = [str(computer.unopkg), *arguments]
        done = subprocess.run(command, capture_output=True, errors="replace", timeout=180)
    except (OSError, subprocess.TimeoutExpired) as error:
        return str(error)
    return (done.stderr.strip() or "it failed").splitlines()[0] if done.returncode else ""


def install(computer: Computer) -> Iterator[str]:
    files = dict(_contents(computer).values())
    write_bytes(files)
    yield from (f"Wrote {path}" for path in files)
    if computer.excel_files:
        yield "Start Excel afresh, and press Self-test on the pywoods ribbon."
    extension = computer.calc_files["Calc extension"]
    if computer.unopkg is None:
        yield f"LibreOffice was not found. To use Calc later, open {extension} with it."
    elif complaint := _unopkg(computer, "add", "--force", str(extension)):
        yield f"LibreOffice did not take the extension ({complaint}). Open {extension} with it."
    else:
        yield "Start LibreOffice afresh, and choose Self-test on Calc's pywoods menu."


def uninstall(computer: Computer) -> Iterator[str]:
    # Other xlwings add-ins may use the same script.
    files = {k: p for k, p in (computer.excel_files | computer.calc_files).items() if k != "script"}
    present = [path for path in files.values() if path.exists()]
    if computer.unopkg and not _unopkg(computer, "remove", _EXTENSION):
        yield "Removed the extension from LibreOffice."
    for path in present:
        try:
            path.unlink()
        except OSError as error:
            raise OutputError(
                f"{path} cannot be removed ({error.strerror}). Close Excel."
            ) from None
        yield f"Removed {path}"
    with suppress(OSError):
        (computer.home / ".pywoods").rmdir()
    yield "Your workbooks were not touched." if present else "The add-in was not installed."


def examine(computer: Computer) -> Iterator[tuple[bool, str]]:
    """Each check, and whether it passed. A failed one says what to do."""
    for what, (path, content) in _contents(computer).items():
        if not path.is_file():
            yield False, f"Missing: {what}, at {path}. Run `pywoods install`."
        elif path.read_bytes() != content:
            yield False, f"{path} is for another version or Python. Run `pywoods install`."
        else:
            yield True, f"Up to date: {what}, at {path}"
    if computer.system == "win32":
        yield from _examine_windows(computer)
    if computer.unopkg:
        absent = _unopkg(computer, "list", _EXTENSION)
        yield (
            not absent,
            (
                f"LibreOffice lacks the extension ({absent}). Run `pywoods install`."
                if absent
                else "LibreOffice has the extension."
            ),
        )
    try:
        probe = [str(computer.python), "-I", "-c", "import pywoods.hosts.buttons"]
        starts = subprocess.run(probe, capture_output=True, timeout=180).returncode == 0
    except (OSError, subprocess.TimeoutExpired):
        starts = False
    yield (
        starts,
        (
            "Python starts and finds pywoods."
            if starts
            else f"{computer.python} cannot load pywoods by itself, as happens after "
            "`pip --user` and under conda. Run the installer, which makes a private environment."
        ),
    )


def _examine_windows(computer: Computer) -> Iterator[tuple[bool, str]]:
    library = f"xlwings64-{version('xlwings')}.dll"
    found = any((folder / library).exists() for folder in computer.python.parents[:2])
    yield (
        found,
        f"{library} is {'' if found else 'not '}beside Python"
        + ("." if found else ". Run the installer again."),
    )
    if odd := set(str(computer.python)) & set("%^"):
        yield (
            False,
            (
                f"The path to Python holds {' '.join(sorted(odd))}, which the shell alters. "
                "Set PYWOODS_HOME to a folder with a plain name, and run the installer again."
            ),
        )
