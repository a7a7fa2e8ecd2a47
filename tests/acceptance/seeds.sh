#!/bin/sh
# Usage: tests/acceptance/seeds.sh HORUS SEEDS
# Flies seeds 1 to SEEDS of each generator in lockstep; every goal must be reached. A flight that
# fails is left in out/seeds.
set -eu

if [ "$1" = --one ]; then
    out=out/seeds/$3$4
    mkdir -p "$out"
    if "$2" sim --lockstep --world "$3" --seed "$4" --out "$out" >"$out/log" 2>&1; then
        awk -v kind="$3" '$1 == "clearance" { print kind, "reached", $2 }' "$out/log"
        rm -r "$out"
    else
        echo "$3 failed"
        echo "FAILED: $2 sim --lockstep --world $3 --seed $4 --out $out" >&2
    fi
    exit 0
fi

kinds="forest city maze trap"
for kind in $kinds; do
    seq -f "$kind %g" "$2"
done | xargs -P "$(nproc)" -L 1 "$0" --one "$1" | awk -v kinds="$kinds" -v seeds="$2" '
    $2 == "reached" { if (!reached[$1]++ || $3 < least[$1]) least[$1] = $3 }
    END {
        count = split(kinds, names)
        for (row = 1; row <= count; row++) {
            kind = names[row]
            printf "%-7s %d of %d reached, least clearance %.2f m\n", kind, reached[kind], seeds,
                   least[kind]
            missed += reached[kind] != seeds
        }
        exit missed > 0
    }'
