#!/bin/sh
# Installs pywoods for this user, on macOS or Linux. It needs no administrator.
cd "$(dirname "$0")" || exit 1
for python in python3.12 python3 python3.13 python3.11; do
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
        exec "$python" set_up.py
    fi
done

if [ ! -d wheels ]; then
    echo "Python 3.11 or newer is not on this computer, so a private copy will be fetched with uv."
    tools="${PYWOODS_HOME:-$HOME/.pywoods}/tools"
    curl --fail --silent --show-error --location https://astral.sh/uv/install.sh |
        UV_UNMANAGED_INSTALL="$tools" sh
    if [ -x "$tools/uv" ]; then
        UV_PYTHON_INSTALL_DIR="$tools/python" exec "$tools/uv" run --no-project --python 3.12 set_up.py
    fi
fi
echo "Python was not found. Get Python 3.12 from python.org, then run this again."
exit 1
