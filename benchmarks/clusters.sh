#!/bin/bash
# Measures the rates of docs/clusters.md, with skgpu on the PATH. Files go to a folder in TMPDIR.
#
#   benchmarks/clusters.sh predict|fit
set -euo pipefail
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

# Runs skgpu, and prints its seconds from start to exit.
timed() {
  local TIMEFORMAT=%R
  { time skgpu "$@" >output.txt 2>warnings.txt; } 2>&1
}

# 1,000 design points in four inputs, with five replications each. The generator is Park and Miller's, so every awk agrees.
awk 'function u() { return (s = s * 16807 % 2147483647) / 2147483647 }
  BEGIN { s = 1; print "a,b,c,d,y"
    for (i = 0; i < 1000; i++) { a = u(); b = u(); c = u(); d = u(); mean = sin(5 * a) + b * b * cos(3 * c) + 0.3 * d
      for (j = 0; j < 5; j++) print a "," b "," c "," d "," mean + (0.2 + 0.6 * a) * (u() - 0.5) } }' >runs.csv

# A grid of so many hundred thousand points.
grid() { echo "--grid=a=0:1:$1,b=0:1:100,c=0:1:100,d=0:1:10"; }

# One shard on one thread, then the merge of its part. Arguments: the result, the points, more options.
rates() {
  local shard merge points
  shard=$(timed predict model.json -o "$@" --shard 0/1 --threads 1 --device cpu --json)
  points=$(tr -d ' ,' <output.txt | sed -n 's/"points"://p')
  merge=$(timed merge "$1")
  awk -v what="$1" -v n="$points" -v shard="$shard" -v merge="$merge" -v bytes="$(wc -c <"$1")" 'BEGIN {
    printf "%-14s %.1e points, %4.1f bytes each; shard %5.2f s, %.2e points/s; merge %5.2f s, %.2e rows/s, %.2f GB/s\n",
      what, n, bytes / n, shard, n / shard, merge, n / merge, bytes / merge / 1e9 }'
  rm "$1" "$1".part-*
}

case ${1:-} in
  predict)
    skgpu fit runs.csv -o model.json --correlation matern52 --theta 0.8,2,1.5,8 --tau2 2 --noise smoothed >/dev/null
    echo "start-up: $(timed predict model.json --grid a=0,b=0,c=0,d=0 -o one.npy --shard 0/1 --threads 1 --device cpu) s"
    skgpu predict model.json "$(grid 40)" --mean-only -o points.parquet >/dev/null
    rates mse.npy "$(grid 4)"
    rates scattered.npy points.parquet --mean-only
    rates grid.npy "$(grid 1500)" --mean-only
    rates grid.csv "$(grid 150)" --mean-only
    rates grid.parquet "$(grid 100)" --mean-only
    rates grid.csv.gz "$(grid 50)" --mean-only
    ;;
  fit)
    fit=(fit runs.csv --correlation matern52 --warp none --noise sample --starts 64 --threads 1 --device cpu)
    echo "single run: $(timed "${fit[@]}" -o single.json) s"
    for i in 0 1 2 3 4 5 6 7; do
      echo "shard $i/8: $(timed "${fit[@]}" -o model.json --shard $i/8) s"
    done
    echo "merge: $(timed merge model.json --threads 1 --device cpu) s. $(grep Merged output.txt)"
    cmp single.json model.json
    ;;
  *)
    echo "usage: $0 predict|fit" >&2
    exit 2
    ;;
esac
