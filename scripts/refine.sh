#!/usr/bin/env bash
# A refinement study: a sweep of four levels, unless --levels says otherwise.
here=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
sweep=$here/sweep.sh
[[ ${BASH_SOURCE[0]} == *.sh ]] || sweep=$here/moltwave-sweep
MOLTWAVE_STUDY=refine exec "$sweep" --levels 4 "$@"
