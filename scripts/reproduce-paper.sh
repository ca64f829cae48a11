#!/usr/bin/env bash
# Runs the five experiments of Causley, Christlieb and Wolf's paper; docs/paper.md has the results.
# Usage: reproduce-paper.sh [DIRECTORY]. It takes a few minutes, and 1 GB of memory and of disk.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
configs=$root/configs
if [[ -z ${MOLTWAVE-} ]]; then
    MOLTWAVE=$root/build/moltwave
    [[ -x $MOLTWAVE ]] || MOLTWAVE=$root/moltwave
    [[ -x $MOLTWAVE ]] || MOLTWAVE=$(command -v moltwave) || {
        echo "$0: cannot find moltwave; run scripts/quickstart.sh first" >&2
        exit 2
    }
fi
MOLTWAVE=$(realpath "$MOLTWAVE")
export MOLTWAVE
mkdir -p "${1:-paper-study}"
cd "${1:-paper-study}"

study() {
    "$root/scripts/refine.sh" "$configs/$1.cfg" --dir "$1" --jobs "$(nproc)" "${@:2}" scheme.quadrature=published,symmetric
}

echo "1. Double circle cavity, against a run of 4800 cells a side"
coarse=(--set grid.cells=150 --set 'output.times=[]' --set output.checkpoint_every=0)
"$MOLTWAVE" run "$configs/cavity.cfg" "${coarse[@]}" --refine 5 -o reference.h5 --quiet
study cavity "${coarse[@]}" --reference reference.h5

echo "2. Bessel mode on the full and the quarter circle"
study bessel
study bessel_quarter
for name in bessel bessel_quarter; do
    "$MOLTWAVE" run "$configs/$name.cfg" --quiet
done
"$MOLTWAVE" diff bessel.h5 bessel_quarter.h5 | sed -n 1,2p

echo "3. Bessel mode with a Neumann wall"
study bessel_neumann

echo "4 and 5. Slit grating and point sources, as pictures in $PWD"
for name in grating point_sources; do
    for quadrature in published symmetric; do
        "$MOLTWAVE" run "$configs/$name.cfg" --set scheme.quadrature=$quadrature -o "$name-$quadrature.h5" --quiet
        "$MOLTWAVE" render "$name-$quadrature.h5"
    done
    echo "$name, published against symmetric: $("$MOLTWAVE" diff "$name"-{published,symmetric}.h5 | grep relative)"
done
