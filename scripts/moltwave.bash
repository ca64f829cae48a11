# shellcheck shell=bash
# Completion for moltwave. Commands, options and examples come from the program itself.

_moltwave() {
    local program=$1 word=$2 before=$3 command=${COMP_WORDS[1]} words='' endings='h5'
    if ((COMP_CWORD == 1)); then
        words="--help --version $("$program" --help | sed -n 's/^  \([a-z]*\)  *[A-Z].*/\1/p')"
    elif [[ $word == -* ]]; then
        words=$("$program" "$command" --help 2>/dev/null | sed -n 's/^  .\{3\} \(--[a-z]*\) .*/\1/p')
    elif [[ $before == --kernel ]]; then
        words='avx512 avx2 portable reference'
    elif [[ $command == example ]]; then
        words=$("$program" example | cut -d ' ' -f 1)
    fi
    if [[ -n $words ]]; then
        mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
        return
    fi
    case $command:$before in
    render:-o | render:--output | *:--preview | *:--plot) endings='png svg pdf gif' ;;
    run:-o | run:--output | eigen:-o | eigen:--output) ;;
    run:* | check:* | eigen:* | sparams:* | study:*) endings='cfg' ;;
    esac
    mapfile -t COMPREPLY < <(
        compgen -d -- "$word"
        for ending in $endings; do compgen -f -X "!*.$ending" -- "$word"; done
    )
}
complete -o filenames -F _moltwave moltwave
