"""Fill installer/wheels, so that the installer folder works on a computer with no network.

python installer/make_offline.py windows 3.12
"""

import argparse
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
# pip judges what a package needs by this computer, so the target's own needs must be named.
TARGETS = {
    "windows": (["win_amd64"], ["pywin32", "colorama", "tzdata"]),
    "mac": (["macosx_14_0_arm64"], ["appscript", "psutil"]),
    "mac-intel": (["macosx_14_0_x86_64"], ["appscript", "psutil"]),
    "this": ([], []),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("python", help="the version of Python on the target, such as 3.12")
    options = parser.parse_args()
    platforms, extras = TARGETS[options.target]
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    if status := subprocess.call([*pip, "wheel", "--no-deps", "-w", "wheels", "../"], cwd=HERE):
        return status
    wheel = max((HERE / "wheels").glob("pywoods-*.whl"), key=lambda path: path.stat().st_mtime)
    download = ["download", "-d", "wheels", "--only-binary=:all:", "-c", "../requirements.lock"]
    download += ["--python-version", options.python, *(f"--platform={p}" for p in platforms)]
    return subprocess.call([*pip, *download, f"wheels/{wheel.name}", *extras], cwd=HERE)


if __name__ == "__main__":
    sys.exit(main())
