#!/bin/bash
# Fits 50,000 points in two inputs with the sparse and the Vecchia solver, and prints the table of docs/accuracy.md.
# It needs GNU time, and skgpu on the PATH or its command line in SKGPU. Files go to a folder in TMPDIR.
#
#   benchmarks/sparse.sh [smooth|detailed ...]
set -euo pipefail
read -ra skgpu <<<"${SKGPU:-skgpu}"
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

# A sum of 100 waves with a variance of 1: noisy runs, and the truth at other points. Arguments: the highest frequency, the noise.
# The generator is Park and Miller's, so every awk agrees.
simulate() {
  awk -v top="$1" -v noise="$2" -v folder="$folder" '
    function u() { return (s = s * 16807 % 2147483647) / 2147483647 }
    function write(file, count, deviation,    i, j, a, b, y) {
      print "a,b,y" >file
      for (i = 0; i < count; i++) {
        a = u(); b = u(); y = sqrt(-2 * log(u())) * deviation; y *= cos(tau * u())
        for (j = 0; j < 100; j++) y += sqrt(0.02) * cos(along[j] * a + across[j] * b + phase[j])
        printf "%.9f,%.9f,%.9f\n", a, b, y >file
      }
    }
    BEGIN {
      s = 1; tau = 8 * atan2(1, 1)
      for (j = 0; j < 100; j++) {
        frequency = top * u(); angle = tau * u(); phase[j] = tau * u()
        along[j] = frequency * cos(angle); across[j] = frequency * sin(angle)
      }
      write(folder "/runs.csv", 50000, noise); write(folder "/truth.csv", 5000, 0)
    }'
}

# One row of the table. Arguments: the surface's name, and the options of the fit.
measure() {
  command time -o "$folder/time.txt" -f '%e %U %S %M' \
    "${skgpu[@]}" fit "$folder/runs.csv" -o "$folder/model.json" "${@:2}" >/dev/null 2>"$folder/warnings.txt" ||
    { cat "$folder/warnings.txt" >&2; exit 1; }
  printf '| %s | `%s` | ' "$1" "${*:2}"
  awk '{ printf "%.0f s | %.0f s | %.1f GB | ", $1, $2 + $3, $4 * 1024 / 1e9 }' "$folder/time.txt"
  "${skgpu[@]}" predict "$folder/model.json" "$folder/truth.csv" 2>/dev/null |
    awk -F, 'NR > 1 { square = ($4 - $3) ^ 2; sum += square; covered += square <= 3.8415 * $5 }
      END { printf "%.4f | %.3f |\n", sqrt(sum / (NR - 1)), covered / (NR - 1) }'
}

echo '| Surface | Options | Time | Processor time | Peak memory | RMSE | Coverage |'
echo '|---|---|---|---|---|---|---|'
[ $# != 0 ] || set -- smooth detailed
for surface in "$@"; do
  if [ "$surface" = smooth ]; then simulate 15 0.1; else simulate 224 0.3; fi
  measure "$surface" --taper 0.02 --solver sparse
  measure "$surface" --taper 0.05 --solver sparse
  measure "$surface" --taper 0.05 --solver sparse --correlation matern52
  measure "$surface" --correlation cubic --solver sparse
  measure "$surface" --solver vecchia
done
