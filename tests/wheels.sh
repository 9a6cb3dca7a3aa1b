#!/usr/bin/env bash
# Installs the wheel for this Linux, and then the package from its git URL, each in a new environment with no .NET in reach.
# Both fit and predict. SKGPU_PYTHON names a Python with scikit-learn and pip, whose packages the environments see.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
python=$(command -v "${SKGPU_PYTHON:-python3}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

"$python" "$root/packaging/build.py" "linux-$(uname -m | sed 's/x86_64/x64/; s/aarch64/arm64/')" --quick -o dist

# install ENVIRONMENT REQUIREMENT
install() {
  "$python" -m venv --without-pip "$1"
  "$python" -c 'import site; print(*site.getsitepackages(), sep="\n")' >"$(echo "$1"/lib/python3*/site-packages)/shared.pth"
  "$python" -m pip --python "$1/bin/python" install --quiet --no-index --disable-pip-version-check "$2"
}

cat >user.py <<'PYTHON'
import shutil, subprocess, sys
import numpy as np
import skgpu

assert skgpu.__file__.startswith(sys.prefix) and shutil.which("dotnet") is None
runs = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
model = skgpu.StochasticKriging(estimation="ml", correlation="matern52").fit(runs[:, :1], runs[:, 2])
mean = model.predict([[0.5]])[0]
with open(f"/proc/{skgpu._engine.current().process.pid}/maps") as libraries:
    loaded = libraries.read()
assert "skgpu_engine/bin/libcoreclr.so" in loaded and "libicu" not in loaded

model.save("model.json")
printed = subprocess.check_output(["skgpu", "predict", "model.json", "--grid", "x0=0.5", "--mean-only"], text=True)
print(f"The package in {sys.prefix} predicts {mean}, where the queue's true mean is 1.")
assert abs(mean - 1) < 0.15 and abs(mean - float(printed.split(",")[-1])) < 1e-9
PYTHON

bare=(env -i HOME="$work" PATH="$work/wheel/bin")
install wheel dist/*.whl
"${bare[@]}" wheel/bin/python user.py "$root/examples/mm1.csv"
"${bare[@]}" wheel/bin/skgpu plot model.json -o model.png

# A repository of the files as they are now, committed or not. This package has no engine, so it takes the one on the PATH.
mkdir -p repository/src
cp -R "$root/pyproject.toml" "$root/LICENSE" repository
cp -R "$root/src/python" repository/src
git -C repository init --quiet
git -C repository add .
git -C repository -c user.name=check -c user.email=check@localhost commit --quiet --no-gpg-sign --message check
install subdirectory "git+file://$work/repository#subdirectory=src/python"
install source "git+file://$work/repository"
diff -r -x __pycache__ {source,subdirectory}/lib/python3*/site-packages/skgpu
test ! -e source/bin/skgpu
"${bare[@]}" source/bin/python user.py "$root/examples/mm1.csv"
