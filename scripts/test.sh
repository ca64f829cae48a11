#!/usr/bin/env bash
# Installs what is missing, builds with and without MPI, and runs the tests.
#
#   scripts/test.sh [--sanitize] [PYTEST ARGUMENTS]
#
# --sanitize builds under AddressSanitizer and UBSan, and runs a seventh of the cases of each test
# that is not marked `long`.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
"$root/scripts/install-packages.sh" build test

selection=()
if [[ ${1-} == --sanitize ]]; then
    shift
    export MOLTWAVE_BUILD=$root/build-sanitize
    export LSAN_OPTIONS=suppressions=$root/tests/leaks.supp:print_suppressions=0
    export ASAN_OPTIONS=exitcode=99 UBSAN_OPTIONS=exitcode=99
    # With their inlining forced, the instrumented kernels take fifteen times as long to compile.
    "$root/scripts/build.sh" "$MOLTWAVE_BUILD" CPPFLAGS=-Dalways_inline= \
        CFLAGS='-O1 -fsanitize=address,undefined -fno-sanitize-recover=all'
    selection=(-m 'not long' --thin 7)
else
    export MOLTWAVE_BUILD=$root/build MOLTWAVE_MPI_BUILD=$root/build-mpi
    ( # The two builds differ in one file, so the second takes the rest from a cache.
        export PATH=/usr/lib/ccache:$PATH CCACHE_DIR=$root/build-cache CCACHE_NOHASHDIR=1
        "$root/scripts/build.sh" "$MOLTWAVE_BUILD" ${CI:+--enable-werror}
        "$root/scripts/build.sh" "$MOLTWAVE_MPI_BUILD" --with-mpi ${CI:+--enable-werror}
    )
fi
make --silent -C "$MOLTWAVE_BUILD" -j"$(nproc)" tests/unit/unit >/dev/null

# Debian's Python modules belong to the system's Python, which may not be the first on PATH.
cd "$root"
OMP_NUM_THREADS=1 OMP_WAIT_POLICY=passive OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=1 \
    exec /usr/bin/python3 -m pytest -c tests/pytest.ini -n "$(nproc)" "${selection[@]}" "$@"
