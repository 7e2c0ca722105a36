#!/bin/sh
# Print a Python for which PDFO has wheels (3.11 or 3.12), or say how to get one.
# With an argument, check only that interpreter.

usable() {
    "$1" -c 'import sys, venv, ensurepip; sys.exit(sys.version_info[:2] not in [(3, 11), (3, 12)])' \
        >/dev/null 2>&1
}

if [ -z "$1" ]; then
    set -- python3 python3.12 python3.11 "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.1[12]*/bin/python \
        "$(uv python find --no-project '>=3.11,<3.13' 2>/dev/null)"
fi
for python in "$@"; do
    if usable "$python"; then
        echo "$python"
        exit 0
    fi
done

cat >&2 <<'TEXT'
No Python 3.11 or 3.12 with the venv module was found. PDFO, which supplies NEWUOA and BOBYQA,
has wheels for no later version. Install one in any of these ways:

    sudo apt-get install python3.11-venv     (Debian 12; on Ubuntu 24.04, python3.12-venv)
    brew install python@3.12
    uv python install 3.12

Then run make again, if need be as `make PYTHON=/path/to/python3.12 ...`.
TEXT
exit 1
