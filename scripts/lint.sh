#!/usr/bin/env bash
# Runs the formatter's check and the linters over the whole tree.
set -euo pipefail
shopt -s globstar

cd "$(dirname "${BASH_SOURCE[0]}")/.."
scripts/install-packages.sh build test lint
TARGET=config.h scripts/build.sh build-mpi --with-mpi ${CI:+--enable-werror}

clang-format --dry-run --Werror {src,tests}/**/*.[ch]
shellcheck .ci/run scripts/*
mandoc -T lint -W warning man/*
flake8 tests

read -ra flags < <(pkg-config --cflags libconfig muparser hdf5-serial cairo sndfile arpack harminv fftw3 ompi-c cmocka | sed 's/-I/-isystem/g')
printf '%s\0' {src,tests}/**/*.c | xargs -0 -P "$(nproc)" -I FILE clang-tidy --quiet FILE -- -std=c11 -fopenmp \
    -Xclang -analyzer-config -Xclang max-nodes=30000 \
    -D_GNU_SOURCE -DKERNEL=portable -Isrc -Isrc/library -Ibuild-mpi -isystem /usr/include/suitesparse "${flags[@]}" 2>&1 |
    sed '/warnings\? generated\.$/d'
