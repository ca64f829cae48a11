#!/usr/bin/env bash
# Installs what is missing, builds in build/, and runs and draws the double circle cavity.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
"$root/scripts/install-packages.sh" build
echo "Building in $root/build" >&2
"$root/scripts/build.sh" "$root/build"

"$root/build/moltwave" run "$root/configs/cavity.cfg"
"$root/build/moltwave" render cavity.h5 -o cavity.png
echo "The result is cavity.h5, and its last snapshot is drawn in cavity.png."
echo "Next: docs/tutorial.md. To put moltwave on your PATH: sudo make -C build install"
