#!/bin/sh
# Print a Python that can run PDFO, which supplies NEWUOA and BOBYQA, or say what to install.
# PDFO has wheels for 3.11 and 3.12, so those come first; later ones need gfortran to build it.
# With an argument, check only that interpreter.

pyenv=${PYENV_ROOT:-$HOME/.pyenv}/versions
if [ -z "$1" ]; then
    set -- python3 python3.12 python3.11 "$pyenv"/3.1[12]*/bin/python \
        "$(uv python find --no-project '>=3.11,<3.13' 2>/dev/null)" \
        python3.13 "$pyenv"/3.13*/bin/python python
fi

choose() {
    condition=$1
    shift
    for python in "$@"; do
        if "$python" -c "import sys, venv, ensurepip; sys.exit(not ($condition))" >/dev/null 2>&1; then
            echo "Using $("$python" --version), $(command -v "$python"), for .venv." >&2
            echo "$python"
            exit 0
        fi
    done
}

choose '(3, 11) <= sys.version_info < (3, 13)' "$@"
if command -v gfortran >/dev/null; then
    choose 'sys.version_info >= (3, 13)' "$@"
fi

cat >&2 <<'TEXT'
No suitable Python was found. PDFO, which supplies NEWUOA and BOBYQA, needs Python 3.11 or 3.12, or
a later one and gfortran. The Python must have the venv module. Install one of these:

    sudo apt-get install gfortran python3-venv python3-dev    (with Python 3.13 or later)
    brew install gcc                                          (the same on macOS)
    sudo apt-get install python3.11-venv     (Debian 12; on Ubuntu 24.04, python3.12-venv)
    brew install python@3.12
    uv python install 3.12

Then run make again, if need be as `make PYTHON=/path/to/python ...`.
TEXT
exit 1
