#!/bin/sh
# Prints the given scenarios as the C table behind `moltwave example`.
set -eu

echo '#include "cli/example.h"'
echo 'const mw_example mw_examples[] = {'
for file in "$@"; do
    echo "{\"$(basename "$file" .cfg)\", (const unsigned char[]){"
    od -A n -v -t u1 "$file" | sed 's/[0-9][0-9]*/&,/g'
    echo '0}},'
done
echo '{0}};'
