#!/usr/bin/env bash
# Runs a built program's main jobs in the present folder, and checks its predictions.
#
#   packaging/smoke.sh dist/skgpu-0.1.0-linux-x64/skgpu
#   packaging/smoke.sh wine dist/skgpu-0.1.0-win-x64/skgpu.exe
#   packaging/smoke.sh qemu-aarch64 -L /usr/aarch64-linux-gnu dist/skgpu-0.1.0-linux-arm64/skgpu
set -euo pipefail
program=("$@")
case "${program[-1]}" in
  *.exe) simulator=(cmd /c echo) ;;
  *) simulator=(echo) ;;
esac

# Output goes to a file, since Wine's own processes would hold a pipe open.
skgpu() {
  echo "skgpu $*"
  "${program[@]}" "$@" >printed.txt 2>&1 </dev/null || { cat printed.txt; return 1; }
}

# near FILE COLUMN VALUE: the last row is within 15% of the value.
near() { tail -1 "$1" | awk -F, -v at="$2" -v true="$3" '{ exit !($at > 0.85 * true && $at < 1.15 * true) }'; }

cp "$(dirname "$0")/../examples/mm1.csv" .
rm -f runs.csv
skgpu fit mm1.csv -o model.json
for table in points.parquet points.xlsx points.csv.gz; do
  skgpu predict model.json --grid utilisation=0.3:0.8:100 -o "$table"
  skgpu predict model.json "$table" -o again.csv
  near again.csv 2 4
done
skgpu predict model.json --grid utilisation=0.5 --device ilgpu-cpu -o device.csv
near device.csv 2 1
skgpu plot model.json -o model.png
skgpu plot model.json -o model.svg
skgpu report model.json -o report.html
skgpu export model.json -o model.onnx
skgpu export model.json -o model.xlsx
skgpu run --bounds x=1:3 --budget 12 --jobs 2 --estimation ml --log runs.csv -o line.json -- "${simulator[@]}" '{x}'
skgpu predict line.json --grid x=2 -o line.csv
near line.csv 2 2
echo "All ran."
