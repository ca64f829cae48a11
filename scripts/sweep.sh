#!/usr/bin/env bash
# Runs a scenario over lists of values and levels of refinement: `moltwave study`, by another name.
set -uo pipefail

name=moltwave-${MOLTWAVE_STUDY:-sweep}
here=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")

# MOLTWAVE does the runs. It may be a wrapper, so the program beside this script leads them.
for program in "$here/moltwave" "$here/../build/moltwave" "$here/../moltwave" "${MOLTWAVE:-moltwave}"; do
    [[ -f $program && -x $program ]] && break
done
if ! command -v "$program" >/dev/null; then
    echo "$name: cannot find moltwave; put it on PATH, or set MOLTWAVE" >&2
    exit 2
fi

# Lists keep their order, whether or not they follow --set.
arguments=()
while (($#)); do
    case $1 in
    -h | --help) "$program" study --help | sed "s/^Usage: moltwave study/Usage: $name/" && exit 0 ;;
    --set) [[ ${2-} == [!-]*=* ]] || arguments+=("$1") ;;
    --set=*) arguments+=("${1#*=}") ;;
    *) arguments+=("$1") ;;
    esac
    shift
done
exec "$program" study "${arguments[@]}"
