#!/usr/bin/env bash
# Fuzzes the readers under the sanitizers: fuzz.sh [SECONDS]. Findings stay in build-fuzz/work.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
"$root/scripts/install-packages.sh" build test lint
TARGET=tests/fuzz/readers "$root/scripts/build.sh" "$root/build-fuzz" CC=clang \
    CFLAGS='-O1 -g -DFUZZING -Wno-pass-failed -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all'

mkdir -p "$root/build-fuzz/work/corpus"
cd "$root/build-fuzz/work"
for scenario in "$root"/configs/*.cfg; do # coarse enough to be stepped
    sed -E 's/#.*//; s/cells = [^;]*;|spacing = [0-9.]+;/cells = 12;/' "$scenario" >"corpus/${scenario##*/}"
done
printf 'x;y\n0,5;1\n"2";3e1\n' >corpus/table
printf 'probes[0].at=1/2' >corpus/override
(cd corpus && PYTHONDONTWRITEBYTECODE=1 PYTHONPATH=$root/tests /usr/bin/python3 -c '
import os, test_cad
for k, (make, _) in enumerate([*test_cad.MESHES.values(), *test_cad.DRAWINGS.values()]):
    os.rename(make(), f"cad{k}")')
grep -oh '"[A-Za-z_]*"' "$root"/src/cad/*.c "$root"/src/scenario/{keys,evaluator}.c "$root/src/problem/problem.c" | grep -v '""' >words
LSAN_OPTIONS=suppressions=$root/tests/leaks.supp OMP_NUM_THREADS=1 \
    exec ../tests/fuzz/readers corpus -dict=words -max_len=4096 -timeout=20 -max_total_time="${1:-300}"
