#!/usr/bin/env python3
"""One model of the call centre with its policy as a category, beside a model for each policy.

Each policy has a Latin hypercube of its own, with 12 points and four runs at each. Errors are against true means.
"""
import argparse
import csv
import io
import itertools
import math
import shlex
import statistics
import tempfile
from pathlib import Path

from problems import CALL_CENTRE, TRUTH_SEED, Means, Setting
from searches import REPLICATIONS, Trial, random_settings

POINTS, TEST_SETTINGS, TEST_RUNS = 12, 300, 512
OUTPUTS = ("cost", CALL_CENTRE.output)
*NUMBERS, POLICY = CALL_CENTRE.inputs


def predictions(trial: Trial, runs: list[Setting], points: list[Setting], inputs: str) -> list[dict[str, str]]:
    trial.write("runs.csv", runs, *OUTPUTS)
    trial.write("points.csv", points)
    printed = trial.skgpu("predict", "runs.csv", "points.csv", "--inputs", inputs, *trial.responses)
    return list(csv.DictReader(io.StringIO(printed)))


def squared_errors(rows: list[dict[str, str]], truths: list[Means]) -> list[float]:
    return [statistics.fmean((float(row[f"{output}_mean"]) - truth[place]) ** 2 for row, truth in zip(rows, truths, strict=True))
            for place, output in enumerate(OUTPUTS)]


def coverages(rows: list[dict[str, str]], truths: list[Means]) -> list[float]:
    """Of 95% intervals, widened by the true mean's own error."""
    def holds(row: dict[str, str], truth: Means, place: int) -> bool:
        mean, mse = (float(row[f"{OUTPUTS[place]}_{column}"]) for column in ("mean", "mse"))
        return (mean - truth[place]) ** 2 <= 1.96**2 * (mse + truth[2 + place] ** 2)

    return [statistics.fmean(holds(row, truth, place) for row, truth in zip(rows, truths)) for place in range(len(OUTPUTS))]


def compare(trial: Trial, points: list[Setting], truths: list[Means]) -> list[tuple[float, float]]:
    """For each output, the RMSE of one model over that of the three, and its coverage. Points are in their policies' order."""
    names, bounds = ",".join(each.name for each in NUMBERS), ",".join(each.bounds for each in NUMBERS)
    seeds, runs, apart = itertools.count(1000 * trial.seed), [], []
    for level in POLICY.levels:
        own_trial = Trial(trial.command, trial.problem, next(seeds), trial.folder)
        design = csv.DictReader(io.StringIO(own_trial.skgpu("design", "--bounds", bounds, "--points", POINTS)))
        settings = [trial.setting({**row, POLICY.name: level}) for row in design] * REPLICATIONS
        own: list[Setting] = [(*setting, *CALL_CENTRE.simulate(setting, next(seeds))) for setting in settings]
        apart += predictions(trial, own, [point for point in points if point[-1] == level], names)
        runs += own
    together = predictions(trial, runs, points, f"{names},{POLICY.name}")
    ratios = [math.sqrt(one / each) for one, each in zip(squared_errors(together, truths), squared_errors(apart, truths))]
    return list(zip(ratios, coverages(together, truths)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=10, help="how many")
    parser.add_argument("--command", type=shlex.split, default="skgpu", help="how to start skgpu, by a full path")
    given = parser.parse_args()
    points = sorted(random_settings(CALL_CENTRE, TEST_SETTINGS), key=lambda point: POLICY.levels.index(str(point[-1])))
    truths = CALL_CENTRE.means([(point, TRUTH_SEED) for point in points], TEST_RUNS)
    with tempfile.TemporaryDirectory(prefix="skgpu-decisions-") as folder:
        trials = [Trial(given.command, CALL_CENTRE, seed, Path(folder)) for seed in range(1, given.seeds + 1)]
        results = [compare(trial, points, truths) for trial in trials]
    for output, own in zip(OUTPUTS, zip(*results)):
        ratios, covered = zip(*own)
        print(f"{output}: one model's RMSE is {statistics.geometric_mean(ratios):.2f} of the three's, "
              f"lower on {sum(ratio < 1 for ratio in ratios)} of {len(own)} seeds; coverage {statistics.fmean(covered):.2f}")


if __name__ == "__main__":
    main()
