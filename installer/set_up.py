"""Make a private Python environment for pywoods, and run `pywoods install` from it.

With a `wheels` folder beside this file, nothing is downloaded. PYWOODS_HOME moves the environment.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent


def main() -> str | int:
    environment = Path(os.environ.get("PYWOODS_HOME") or Path.home() / ".pywoods") / "env"
    python = str(environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
    print(f"Installing pywoods in {environment}. This takes a few minutes.", flush=True)
    try:
        venv.create(environment, with_pip=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError) as error:
        return f"{environment} cannot be made ({error}). Close Excel and Calc, and try again."
    pip = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if wheels := sorted((HERE / "wheels").glob("pywoods-*.whl")):
        # Names are relative, as pip takes some characters in a path for parts of a web address.
        pip += ["--no-index", "--find-links", "wheels"]
        project = f"wheels/{wheels[-1].name}"
    else:
        pip += ["--constraint", "../requirements.lock"]
        project = "../"
    for step in ([project], ["--force-reinstall", "--no-deps", project]):
        if subprocess.call([*pip, *step], cwd=HERE):
            return "The packages could not be installed: see above, and docs/installing.md."
    return subprocess.call([python, "-I", "-m", "pywoods", "install"])


if __name__ == "__main__":
    sys.exit(main())
