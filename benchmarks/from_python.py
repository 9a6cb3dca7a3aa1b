#!/usr/bin/env python3
"""Times predictions from Python beside the library's own, and prints the table of docs/python.md. Needs scikit-learn."""

import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "src" / "python"))

import skgpu

POINTS = 1_000_000


def built(project: str) -> str:
    subprocess.check_call(["dotnet", "build", project, "-c", "Release", "-p:RunAnalyzers=false"], cwd=ROOT, stdout=sys.stderr)
    return str(ROOT / project / "bin" / "Release" / "net10.0" / Path(project).name)


def seconds(run: Callable[[], object]) -> float:
    start = time.perf_counter()
    run()
    return time.perf_counter() - start


def best(run: Callable[[], object]) -> float:
    """By the library's method: the least of three runs or more, which last 1.5 s in all."""
    times: list[float] = []
    while len(times) < 3 or math.fsum(times) < 1.5:
        times.append(seconds(run))
    return min(times)


def fitted(design_points: int, inputs: int, estimation: str = "auto", correlation: str = "auto") -> skgpu.StochasticKriging:
    random = np.random.default_rng(1)
    X = np.repeat(random.random((design_points, inputs)), 5, axis=0)
    y = np.sin(4 * X).sum(axis=1) + random.normal(0, 0.1, len(X))
    return skgpu.StochasticKriging(estimation=estimation, correlation=correlation).fit(X, y)


def library_seconds(program: str, model: skgpu.StochasticKriging, points: NDArray[np.float64]) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        model.save(Path(folder, "model.json"))
        points.tofile(Path(folder, "points"))
        environment = {**os.environ, "SKGPU_WORKLOADS": folder}
        printed = subprocess.check_output([program, "predict", "model.json", "points"], cwd=folder, env=environment)
    return [float(word) for word in printed.split()]


def main() -> None:
    library = built("benchmarks/SkGpu.Benchmarks")
    os.environ["SKGPU_ENGINE"] = built("src/SkGpu.Cli")
    warnings.simplefilter("ignore", skgpu.SkGpuWarning)
    models = {
        "Default, k = 30, 2 inputs": fitted(30, 2),
        "Default, k = 100, 4 inputs": fitted(100, 4),
        "One Gaussian surface, k = 15, 1 input": fitted(15, 1, "ml", "gaussian"),
        "One Gaussian surface, k = 100, 4 inputs": fitted(100, 4, "ml", "gaussian"),
        "One Gaussian surface, k = 500, 4 inputs": fitted(500, 4, "ml", "gaussian"),
    }
    print("| Model | Results | Library, s | Python, s | Ratio | One point, ms |\n|---|---|---:|---:|---:|---:|")
    for name, model in models.items():
        points = np.random.default_rng(2).uniform(0.1, 0.9, (POINTS, model.n_features_in_))
        for with_std, own in zip((False, True), library_seconds(library, model, points), strict=True):
            predict = partial(model.predict, return_std=with_std)
            many = best(partial(predict, points))
            one = statistics.median(seconds(partial(predict, points[row : row + 1])) for row in range(2000))
            results = "Mean and error" if with_std else "Mean"
            print(f"| {name} | {results} | {own:.3f} | {many:.3f} | {many / own:.2f} | {1000 * one:.2f} |", flush=True)


if __name__ == "__main__":
    main()
