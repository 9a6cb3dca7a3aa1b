#!/usr/bin/python3
"""Counts what skgpu asks of a card with 128 multiprocessors, on the CUDA double of tests/CudaDouble. No GPU runs anything.

    counts.py TOOL shares WORKLOADS [NAME ...]  the share of instructions in launches of 128 groups or more
    counts.py TOOL feed WORKLOADS               how fast the command feeds a card that takes no time
    counts.py TOOL run WORD ...                 each kernel's counts and opcodes, for any command of skgpu

TOOL is the skgpu program, and WORKLOADS a folder that `peers.py write` has filled. Counts include the self-test on opening.
"""
import json
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

Ledger = dict[str, Any]

DOUBLE = Path(__file__).resolve().parents[2] / "tests/CudaDouble"
DATA = ["--response", "y", "--variance", "s2", "--replications", "n"]
GAUSSIAN = [*DATA, "--correlation", "gaussian", "--noise", "sample", "--warp", "none"]
FIXED = [*GAUSSIAN, "--theta", "6,6,6,6", "--tau2", "1"]

# The double is about a hundred times slower than a core, so predictions are counted on few points. More would fill a card better.
COUNTED_POINTS = 1 << 14


class Bench:
    """Runs the tool on the double, with its files in a scratch folder."""

    def __init__(self, tool: str, scratch: Path) -> None:
        self.tool = tool
        self.scratch = scratch
        self.library = subprocess.check_output([DOUBLE / "build"], text=True).strip()

    def run(self, *words: str | Path, **settings: str) -> Ledger:
        report = self.scratch / "report.json"
        variables = {f"CUDA_DOUBLE_{name}": value for name, value in {"REPORT": str(report), **settings}.items()}
        environment = {**os.environ, **variables, "LD_LIBRARY_PATH": self.library}
        subprocess.run([self.tool, *words, "--device", "cuda"], env=environment, check=True, stdout=subprocess.DEVNULL)
        ledger: Ledger = json.loads(report.read_text())
        if ledger["violations"]:
            sys.exit("The command broke the driver's rules.")
        return ledger

    def model(self, data: Path, *options: str) -> Path:
        path = self.scratch / "model.json"
        subprocess.run([self.tool, "fit", data, *FIXED, *options, "--device", "cpu", "-o", path], check=True, capture_output=True)
        return path

    def points(self, count: int) -> Path:
        path = self.scratch / f"{count}.npy"
        np.save(path, np.random.default_rng(count).random((count, 4)))
        return path

    def workload(self, name: str, folder: Path) -> Ledger:
        result = self.scratch / "result.npy"
        if name.startswith("fit"):
            return self.run("fit", folder / f"{name}.csv", *GAUSSIAN, "-o", self.scratch / "fitted.json")
        if name.startswith("sweep"):
            return self.run("sweep", folder / f"{name}.csv", folder / f"{name}.grid.csv", *GAUSSIAN, "-o", result)
        if name == "vecchia":
            model = self.model(folder / "mse-2000.csv", "--solver", "vecchia")
        else:
            model = self.model(folder / f"{name}.csv")
        options = ["--mean-only"] if name.startswith("mean") else []
        return self.run("predict", model, self.points(COUNTED_POINTS), *options, "-o", result)

    def idle_seconds(self, *words: str | Path) -> float:
        """The least processor time of three runs, on a card that skips every launch of 128 groups or more."""
        times = []
        for _ in range(3):
            before = resource.getrusage(resource.RUSAGE_CHILDREN)
            self.run(*words, "--mean-only", "-o", self.scratch / "result.npy", IDLE="128")
            after = resource.getrusage(resource.RUSAGE_CHILDREN)
            times.append(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
        return min(times)


def print_row(name: str, kernels: list[Ledger]) -> None:
    launches, groups, instructions, wide = (
        sum(kernel[field] for kernel in kernels) for field in ("launches", "groups", "instructions", "wide"))
    print(f"| {name} | {launches:,} | {groups / launches:,.0f} | {instructions:,} | {wide / instructions:.1%} |", flush=True)


def print_heading() -> None:
    print("| Work | Launches | Groups a launch | Warps' instructions | In launches of 128 groups or more |")
    print("|---|---:|---:|---:|---:|")


def print_shares(bench: Bench, folder: Path, names: list[str]) -> None:
    print_heading()
    for name in names or ["fit-500", "sweep-512", "mse-500", "vecchia"]:
        kernels = bench.workload(name, folder)["kernels"]
        print_row(f"**{name}**", list(kernels.values()))
        for kernel, counts in kernels.items():
            print_row(kernel, [counts])


def print_opcodes(ledger: Ledger) -> None:
    print_heading()
    for kernel, counts in ledger["kernels"].items():
        print_row(kernel, [counts])
    for kernel, counts in ledger["kernels"].items():
        print(f"\n| {kernel} | Issued by warps | Share | Threads an issue |\n|---|---:|---:|---:|")
        for opcode, issued in sorted(counts["issued"].items(), key=lambda item: -item[1]):
            print(f"| {opcode} | {issued:,} | {issued / counts['instructions']:.1%} | {counts['threads'][opcode] / issued:.1f} |")


def print_feed(bench: Bench, folder: Path) -> None:
    """The difference between a long and a short run leaves the start-up out."""
    model = bench.model(folder / "mean-500.csv")
    few, many = 1, 31
    files = [bench.idle_seconds("predict", model, bench.points(millions * 10**6)) for millions in (few, many)]
    grids = [
        bench.idle_seconds("predict", model, "--grid", f"x1=0:1:{millions},x2=0:1:100,x3=0:1:100,x4=0:1:100")
        for millions in (few, many)]
    print("| Means from | Million points a second a core |\n|---|---:|")
    for source, (short, long) in (("a `.npy` file", files), ("a grid", grids)):
        print(f"| {source} | {(many - few) / (long - short):.0f} |")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        match sys.argv[1:]:
            case [tool, "shares", folder, *names]:
                print_shares(Bench(tool, Path(scratch)), Path(folder), names)
            case [tool, "feed", folder]:
                print_feed(Bench(tool, Path(scratch)), Path(folder))
            case [tool, "run", *words]:
                print_opcodes(Bench(tool, Path(scratch)).run(*words))
            case _:
                sys.exit(__doc__)


if __name__ == "__main__":
    main()
