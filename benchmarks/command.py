#!/usr/bin/python3
"""Times the whole skgpu command, start-up and files included: command.py TOOL WORKLOADS."""
import os
import subprocess
import sys
import time

import numpy as np

tool, folder = sys.argv[1:]
os.chdir(folder)


def best(words, runs=3):
    """The least seconds, and the most megabytes."""
    seconds, memory = [], []
    for _ in range(runs):
        start = time.perf_counter()
        done = subprocess.run(["/usr/bin/time", "-f", "%M", tool, *words.split()], capture_output=True, text=True, check=True)
        seconds.append(time.perf_counter() - start)
        memory.append(int(done.stderr.split()[-1]) / 1024)
    return min(seconds), max(memory)


def row(what, words, runs=3):
    seconds, memory = best(words, runs)
    print(f"| {what} | {seconds:.2f} | {memory:.0f} |", flush=True)


for name in ("mse-100", "mean-500"):
    best(f"fit {name}.csv --response y --variance s2 --replications n --correlation gaussian --noise sample "
         f"--theta 6,6,6,6 --tau2 1 -o {name}.json", 1)
np.savetxt("points.csv", np.load("mse-100.points.npy"), "%.17g", ",", header="x1,x2,x3,x4", comments="")

print("\n| skgpu predict | Seconds | Peak MB |\n|---|---|---|")
row("One point, k = 100", "predict mse-100.json --grid x1=0.5,x2=0.5,x3=0.5,x4=0.5", 10)
row("10⁶ points, `.npy` in and out, k = 100", "predict mse-100.json mse-100.points.npy -o out.npy")
row("The same, CSV in and out", "predict mse-100.json points.csv -o out.csv")
row("A grid of 3.6 × 10⁷ values of one input, the mean alone, k = 100",
    "predict mse-100.json --grid x1=0:1:36000000,x2=0.5,x3=0.5,x4=0.5 --mean-only -o out.npy", 1)
for label, last in (("3.6 × 10⁶", 10), ("3.6 × 10⁷", 100)):
    row(f"A grid of {label} points with the MSE, to `.npy`, k = 100",
        f"predict mse-100.json --grid x1=0:1:60,x2=0:1:60,x3=0:1:100,x4=0:1:{last} -o out.npy", 2)
