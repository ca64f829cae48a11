#!/usr/bin/env bash
# Builds the checkout in a directory of its own: [TARGET=...] build.sh DIRECTORY [CONFIGURE ARGUMENTS].
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
directory=$1
shift

if [[ -f $root/config.status ]]; then
    echo "$0: the checkout is configured in place; run 'make distclean' there first" >&2
    exit 2
fi
[[ -x $root/configure ]] || (cd "$root" && autoreconf -i >/dev/null 2>&1) || (cd "$root" && autoreconf -i)
mkdir -p "$directory"
cd "$directory"
# A relative path, since Autotools cannot build from a source path with spaces in it.
# What configure finds depends on the libraries that are there, so it runs again when they change.
setting="$* $({ pkg-config --list-package-names 2>/dev/null || true; } | sort | cksum)"
if [[ ! -f Makefile || $(cat .arguments 2>/dev/null) != "$setting" ]]; then
    "$(realpath --relative-to=. "$root")/configure" --quiet CFLAGS="${CFLAGS:--O2 -g1}" "$@"
    printf '%s\n' "$setting" >.arguments
fi
make --silent -j"$(nproc)" V=0 AM_V_CC=@ AM_V_CCLD=@ AM_V_GEN=@ "${TARGET:-all}"
