"""Whole runs, from file to file: 3,129 counties, and 10 and 30 times as many areas. Linux only."""

import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.datasets import load, path
from benchmarks.textbook import textbook_time

CAP = 4 * 1024**3


def timed(*arguments):
    """Seconds and peak gigabytes of one command, under a cap on memory."""
    command = [sys.executable, "-m", "pywoods", "run", *map(str, arguments)]
    start = time.perf_counter()
    process = subprocess.Popen(
        [*command, "--train", "1980:2000", "--to", "2010"],
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)),
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"The run failed: {' '.join(command)}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024**2


def write_copies(source, target, copies):
    """The counties again and again, under new codes and with other counts."""
    import gzip

    with gzip.open(source, "rt") as file:
        header, *lines = file.read().splitlines()
    lines = [line.rpartition(",") for line in lines]
    with target.open("w") as out:
        out.write(header + "\n")
        for copy in range(copies):
            out.writelines(
                f"{copy:02}{start},{int(float(count)) + copy}\n" for start, _, count in lines
            )


def main():
    textbook, met = textbook_time(load("US counties").between(1980, 2000)), True
    print(f"The textbook fits alone: {textbook:.1f} s")
    with TemporaryDirectory() as name:
        folder, first = Path(name), None
        for copies in (1, 10, 30):
            # In a process of its own, since a child starts with its parent's peak memory.
            code = "import sys, pathlib, benchmarks.scale as s; a = sys.argv; "
            code += "s.write_copies(a[1], pathlib.Path(a[2]), int(a[3]))"
            subprocess.run(
                [sys.executable, "-c", code, path("US counties"), folder / "in.csv", str(copies)],
                check=True,
            )
            seconds, memory = timed(folder / "in.csv", "-o", folder / "out")
            first = first or seconds
            print(
                f"{3129 * copies:6,} areas to CSV: {seconds:5.1f} s, {memory:.2f} GB, "
                f"{seconds / first:.1f} times the first"
            )
            met &= seconds < (textbook if copies == 1 else 1.5 * copies * first)
            if copies == 1:
                book = timed(folder / "in.csv", "-o", folder / "out.xlsx")
                print(
                    f"   to a workbook: {book[0]:.1f} s, {book[1]:.2f} GB, "
                    f"{book[0] / first:.1f} times the first"
                )
            if copies == 10:
                both = timed(folder / "in.csv", "-o", folder / "out", "--jobs", 2)[0]
                print(f"   with --jobs 2: {both / seconds:.2f} of that time")
        slow = path("US counties"), "-o", folder / "out", "--objective", "multi-step"
        one, two = (timed(*slow, "--jobs", jobs)[0] for jobs in (1, 2))
        print(
            f"The multi-step fit of 3,129 areas: {one:.0f} s; with --jobs 2, "
            f"{two / one:.2f} of that"
        )
    return not met


if __name__ == "__main__":
    sys.exit(main())
