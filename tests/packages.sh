#!/usr/bin/env bash
# Packs the library and the tool, and runs the main job from each, outside the checkout.
# An argument names a folder, by its whole path, in which the tool stays installed.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
cd "$work"

# A version that no cache has seen, so that these packages are the ones under test.
version="0.0.0-check$(date +%s)"
cache=$(dotnet nuget locals global-packages --list | sed 's/^[^:]*: //')
trap 'rm -rf "$work" "$cache"/skgpu*/"$version"' EXIT
dotnet pack "$root/SkGpu.sln" -o packages -p:PackageVersion="$version" -p:RunAnalyzers=false -v quiet

tool=${1:-$work/tool}
dotnet tool install SkGpu.Cli --tool-path "$tool" --version "$version" --add-source packages
"$tool/skgpu" fit "$root/examples/mm1.csv" -o model.json >/dev/null
"$tool/skgpu" predict model.json --grid utilisation=0.3:0.9:1000000 -o million.csv
test "$(wc -l <million.csv)" = 1000001
"$tool/skgpu" plot model.json -o model.png
"$tool/skgpu" export model.json -o model.xlsx
from_tool=$("$tool/skgpu" predict model.json --grid utilisation=0.5 --mean-only | tail -1 | cut -d, -f2)

dotnet new console -o user --no-restore >/dev/null
cat >user/Program.cs <<'EOF'
using System.Globalization;
using SkGpu;

double[][] rows = [.. File.ReadLines(args[0]).Skip(1).Select(line =>
    Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture)))];
var model = StochasticKriging.Fit(Observations.FromReplications([.. rows.Select(row => row[..1])], [.. rows.Select(row => row[2])]));
double[] points = [.. Enumerable.Range(0, 1_000_000).Select(i => 0.5 + 0.4e-6 * i)], mean = new double[points.Length];
model.Predict(points, mean, new double[points.Length]);
using var device = ComputeDevice.Open("ilgpu-cpu");
model.Predict(points.AsSpan(0, 1), mean.AsSpan(1, 1), device: device);
SkGpu.Exports.ModelExport.Save("model.onnx", model);
double fromTool = double.Parse(args[1], CultureInfo.InvariantCulture);
Console.WriteLine($"The tool predicts {fromTool}; the library {mean[0]}, and {mean[1]} through ILGPU.");
return Math.Abs(mean[0] - fromTool) < 1e-9 && Math.Abs(mean[1] - fromTool) < 1e-9 ? 0 : 1;
EOF

# As docs/install.md has it.
sed -n '/^<configuration>/,/^<\/configuration>/p' "$root/docs/install.md" | sed "s#/path/to/checkout#$work#" >user/nuget.config
for package in SkGpu SkGpu.Exports; do
  (cd user && dotnet add package "$package" --version "$version" >/dev/null)
done
dotnet run --project user --no-restore -- "$root/examples/mm1.csv" "$from_tool"
