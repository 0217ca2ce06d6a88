"""A warm WOODFIT in Calc, beside a function that only returns a 36x36 block."""

import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks import libreoffice
from benchmarks.datasets import load

# The same worker, with WOODFORECAST made to do nothing but answer.
WORKER = f"""#!{sys.executable}
import numpy
from pywoods.hosts import calc
block = numpy.zeros((36, 36)).tolist()
calc.FUNCTIONS["WOODFORECAST"] = lambda *ranges: block
calc.serve()
"""
SCRIPT = """
result = {}
for formula in ("=WOODFIT(A1:E36)", "=WOODFORECAST(A1:E36;1)"):
    tab = load().Sheets[0]
    tab["A1:E36"].DataArray = given["counts"]
    tab["G1:AP36"].ArrayFormula = formula
    times = result[formula] = []
    for change in range(200):
        start = time.perf_counter()
        tab["A1"].Value += 1
        assert tab["G2"].Error == 0 and "pywoods" not in tab["G2"].String
        times.append(time.perf_counter() - start)
"""


def main():
    counts = load("Washington").area("53063").between(1980, 2000).vectors[0].T.tolist()
    with TemporaryDirectory() as folder:
        worker = Path(folder) / "worker"
        worker.write_text(WORKER)
        worker.chmod(0o755)
        with libreoffice.calc(Path(folder), worker) as run:
            fit, echo = (median(times[20:]) for times in run(SCRIPT, counts=counts).values())
    print(f"WOODFIT {1000 * fit:.1f} ms, a bare block {1000 * echo:.1f} ms: {fit / echo:.2f} times")
    return fit > 3 * echo


if __name__ == "__main__":
    sys.exit(main())
