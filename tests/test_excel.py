import subprocess
import sys
from pathlib import Path


def test_functions_and_buttons_through_xlwings_windows_engine():
    scenarios = Path(__file__).parent / "excel" / "scenarios.py"
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-p",
        "no:cacheprovider",
        "--tb=short",
        str(scenarios),
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_a_batch_run_never_imports_xlwings(tmp_path):
    code = "import atexit, sys; atexit.register(lambda: print('xlwings' in sys.modules));"
    code += "from pywoods.hosts.cli import main; main(['demo'])"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.endswith("pywoods-demo.xlsx\nFalse\n")
