#!/bin/sh
# Build PDFO for the given Python, unless a wheel has already supplied it.

python=$1
works() {
    "$python" -c 'import pdfo.gethuge' >/dev/null 2>&1
}

works && exit 0
if command -v gfortran >/dev/null; then
    echo "PDFO has no wheel for $("$python" --version) on $(uname -m); building it with gfortran."
    "$python" -m pip install --quiet --constraint constraints.txt --no-binary pdfo \
        --force-reinstall --no-deps pdfo && works && exit 0
fi

cat >&2 <<'TEXT'
PDFO, which supplies NEWUOA and BOBYQA, has no wheel here and could not be built. It needs gfortran,
a C compiler and Python's headers. Install them, then run make again:

    sudo apt-get install gfortran python3-dev
    brew install gcc
TEXT
exit 1
