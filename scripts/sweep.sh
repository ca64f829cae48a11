#!/usr/bin/env bash
# Runs a scenario over lists of values and levels of refinement, and tabulates the errors.
set -uo pipefail
export LC_ALL=C

name=moltwave-${MOLTWAVE_STUDY:-sweep}

usage() {
    cat <<TEXT
Usage: $name FILE [KEY=V1,V2,...]... [OPTIONS]
Run a scenario for each combination of values, at each level of refinement, and
print spacing, step, L2 error and observed order. The error is against 'exact'
if the scenario has one, and otherwise against the next finer run.

  --levels N        refine N - 1 times (default: 4 for refine, 1 for sweep)
  --set KEY=V1,V2   the same as KEY=V1,V2; commas in brackets do not part values
  --reference FILE  measure every run against this result instead
  --jobs N          run N at a time (default 1)
  -o, --dir DIR     keep the runs and table.csv here (default: NAME-study)
  --csv             print the CSV instead of the table
  --commands        only print the runs that are needed, one command a line

Finished runs whose inputs are unchanged are skipped. The exit status is 1 if
any run failed.

Examples:
  moltwave-refine bessel.cfg --levels 4 --jobs 2
  moltwave-sweep bessel.cfg time.cfl=1,2,4 scheme.order=2,4 --levels 3
  moltwave-refine cavity.cfg --commands | parallel
TEXT
}

refuse() {
    echo "$name: $1; see '$name --help'" >&2
    exit 2
}

find_program() {
    local here candidate
    here=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
    for candidate in "${MOLTWAVE-}" "$here/moltwave" "$here/../build/moltwave" "$here/../moltwave"; do
        [[ -f $candidate && -x $candidate ]] && realpath "$candidate" && return
    done
    command -v "${MOLTWAVE:-moltwave}"
}

# Prints the values of a list, one a line.
split_values() {
    local text=$1 depth=0 quoted=0 k character
    for ((k = 0; k < ${#text}; k++)); do
        character=${text:k:1}
        case $character in
        '"') quoted=$((!quoted)) ;;
        '(' | '[' | '{') depth=$((depth + !quoted)) ;;
        ')' | ']' | '}') depth=$((depth - !quoted)) ;;
        ,) ((depth || quoted)) || character=$'\n' ;;
        $'\n') character=' ' ;;
        esac
        printf '%s' "$character"
    done
    echo
}

# The value of a key in the JSON on standard input, which has one key a line.
field() {
    sed -n "s/^  \"$1\": \"\{0,1\}\([^\",]*\).*/\1/p"
}

csv_cell() {
    local cell=$1
    [[ $cell =~ ^[-+=@] && ! $cell =~ ^[-+][0-9.]+([eE][-+]?[0-9]+)?$ ]] && cell="'$cell"
    [[ $cell == *[\",\;]* ]] && cell="\"${cell//\"/\"\"}\""
    printf '%s,' "$cell"
}

shell_words() {
    local word
    for word in "$@"; do
        printf "'%s' " "${word//\'/\'\\\'\'}"
    done
    echo
}

file='' levels=1 jobs=1 directory='' reference='' csv=0 commands=0 lists=()
while (($#)); do
    [[ $1 == --*=* ]] && set -- "${1%%=*}" "${1#*=}" "${@:2}"
    case $1 in
    -h | --help) usage && exit 0 ;;
    --csv) csv=1 ;;
    --commands) commands=1 ;;
    --levels | --jobs | -j | --set | --reference | --dir | -o)
        (($# > 1)) || refuse "$1 needs a value"
        case $1 in
        --levels) levels=$2 ;;
        --jobs | -j) jobs=$2 ;;
        --set) lists+=("$2") ;;
        --reference) reference=$2 ;;
        *) directory=$2 ;;
        esac
        shift
        ;;
    -*) refuse "there is no option $1" ;;
    *) if [[ -z $file && ($1 != *=* || -f $1) ]]; then file=$1; else lists+=("$1"); fi ;;
    esac
    shift
done
[[ -n $file ]] || refuse "name a scenario file"
[[ -f $file ]] || refuse "cannot read '$file'"
[[ $levels =~ ^[1-9][0-9]?$ && $jobs =~ ^[1-9][0-9]{0,3}$ ]] || refuse "--levels and --jobs take a positive whole number"
program=$(find_program) || refuse "cannot find moltwave; put it on PATH, or set MOLTWAVE"
stem=$(basename -- "$file")
directory=${directory:-./${stem%.*}-study}

# A case is its settings, one a line.
cases=('') keys=()
for list in "${lists[@]}"; do
    [[ $list == ?*=?* ]] || refuse "expected KEY=V1,V2,... but got '$list'"
    keys+=("${list%%=*}")
    mapfile -t values < <(split_values "${list#*=}")
    grown=()
    for earlier in "${cases[@]}"; do
        for value in "${values[@]}"; do
            grown+=("$earlier${list%%=*}=$value"$'\n')
        done
    done
    cases=("${grown[@]}")
done
mkdir -p -- "$directory" && directory=$(realpath -- "$directory") || exit 1

# Sets `settings`, `arguments` and `result` for a case and a level. Names depend on the settings alone.
describe() {
    local setting label
    mapfile -t settings < <(printf '%s' "$1")
    arguments=("$(realpath -s -- "$file")" --refine "$2")
    for setting in "${settings[@]}"; do
        arguments+=(--set "$setting")
    done
    label=${1//[^A-Za-z0-9.=-]/_}
    result=$directory/${1:+${label:0:100}$(cksum <<<"$1" | cut -d ' ' -f 1)_}level$2.h5
}

is_current() {
    local have want
    have=$("$program" info "$result" --json 2>/dev/null) && [[ $(field status <<<"$have") == complete ]] &&
        want=$("$program" check "${arguments[@]}" --json 2>/dev/null) &&
        [[ $(field inputs_hash <<<"$have") == "$(field inputs_hash <<<"$want")" ]]
}

run_one() {
    local share=()
    ((jobs == 1)) || [[ -n ${OMP_NUM_THREADS-} ]] || share=(--threads $((($(nproc) + jobs - 1) / jobs)))
    echo "running $(basename "$result")" >&2
    trap 'kill $! && wait' TERM
    "$program" run "${arguments[@]}" -o "$result" --quiet "${share[@]}" 2>"${result%.h5}.log" &
    wait $! || touch "$result.failed"
    cat "${result%.h5}.log" >&2
}

trap 'jobs -p | xargs -r kill; wait; exit 130' INT
trap 'jobs -p | xargs -r kill; wait; exit 143' TERM
declare -A last_level seen
listed=''
for case in "${cases[@]}"; do
    [[ -z ${seen[x$case]-} ]] || continue
    seen[x$case]=1
    describe "$case" 0
    # Listed commands run out of sight, so what is wrong with them is said now.
    checked=$("$program" check "${arguments[@]}" --json 2>/dev/null) || ((!commands)) ||
        { "$program" check "${arguments[@]}" >/dev/null; exit 2; }
    last_level[x$case]=$((levels - 1))
    [[ $levels -gt 1 && -z $reference && $(field exact <<<"$checked") == no ]] && last_level[x$case]=$levels
    for ((level = 0; level <= ${last_level[x$case]}; level++)); do
        describe "$case" "$level"
        rm -f -- "$result.failed"
        if is_current; then
            echo "skipping $(basename "$result"), which is up to date" >&2
        elif ((commands)); then
            listed+=$(shell_words "$program" run "${arguments[@]}" -o "$result" --quiet)$'\n'
        else
            while (($(jobs -pr | wc -l) >= jobs)); do wait -n; done
            run_one &
        fi
    done
done
wait
((commands)) && printf '%s' "$listed" && exit 0

# Prints the error of `result`, or fails if there should be one and it cannot be had.
measure() {
    local against=$reference
    if [[ -z $against ]] && (($2 < ${last_level[x$1]})) && ((${last_level[x$1]} == levels)); then
        against=${result%level*}level$(($2 + 1)).h5
    fi
    if [[ -z $against ]]; then
        field error_l2 <<<"$info"
    else
        [[ ! -e $against.failed ]] && "$program" diff "$result" "$against" --json | field l2
    fi
}

failures=0 rows=''
table=$(for key in "${keys[@]}"; do csv_cell "$key"; done)level,spacing,step,error,order,seconds,status,file$'\n'
for case in "${cases[@]}"; do
    previous=''
    for ((level = 0; level < levels; level++)); do
        describe "$case" "$level"
        status=complete info='' error=''
        if [[ -e $result.failed ]] || ! info=$("$program" info "$result" --json) || ! error=$(measure "$case" "$level"); then
            status=failed error='' failures=$((failures + 1))
        fi
        numbers=$(awk -v h="$(field spacing <<<"$info")" -v dt="$(field dt <<<"$info")" -v e="$error" -v p="$previous" \
            -v s="$(field step_seconds <<<"$info")" 'function show(x, f) { return x == "" ? "" : sprintf(f, x) }
            BEGIN { print show(h, "%.6g") "," show(dt, "%.6g") "," show(e, "%.4e") "," \
                    (e + 0 > 0 && p + 0 > 0 ? sprintf("%.3f", log(p / e) / log(2)) : "") "," show(s, "%.3g") }')
        for setting in "${settings[@]}"; do
            table+=$(csv_cell "${setting#*=}")
            rows+=${setting#*=}$'\t'
        done
        table+="$level,$numbers,$status,$(basename "$result")"$'\n'
        rows+=$level$'\t'${numbers//,/$'\t'}$'\t'$status$'\n'
        previous=$error
    done
done
printf '%s' "$table" >"$directory/table.csv" || exit 1
rm -f -- "$directory"/*.h5.failed

if ((csv)); then
    printf '%s' "$table"
else
    { printf '%s\t' "${keys[@]}" level spacing step error order seconds && printf 'status\n%s' "$rows"; } | awk -F '\t' '
        { for (k = 1; k <= NF; k++) { cell[NR, k] = $k == "" ? "-" : $k; if (length($k) > width[k]) width[k] = length($k) } }
        END { for (r = 1; r <= NR; r++) for (k = 1; k <= NF; k++) printf k < NF ? "%-" width[k] + 2 "s" : "%s\n", cell[r, k] }'
    echo "The same as CSV: $directory/table.csv" >&2
fi
((failures == 0)) || echo "$name: $failures of the rows failed; the messages are above, and in $directory/*.log" >&2
((failures == 0))
