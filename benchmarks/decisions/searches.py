#!/usr/bin/env python3
"""`skgpu run` beside a Latin hypercube, judged by the true means of problems.py.

  optimum    the least cost under the constraint: 400 runs, against a hypercube of 800
  pareto     the trade-off between the cost and the constrained output: 200 runs each
  threshold  where that output crosses its limit: 200 runs each

A hypercube has four runs at each point. It is fitted, and asked the same question as the study's model.
"""
import argparse
import csv
import functools
import io
import json
import random
import shlex
import statistics
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from problems import PROBLEMS, TRUTH_SEED, Means, Problem, Setting

REPLICATIONS = 4
FRONT_POINTS, FRONT_RUNS = 40, 512
TEST_SETTINGS = 4000


@dataclass(frozen=True)
class Trial:
    """One seed on one problem, with a folder for its files."""

    command: list[str]
    problem: Problem
    seed: int
    folder: Path

    @property
    def region(self) -> list[str]:
        constraints = (word for text in self.problem.input_constraints for word in ("--subject-to", text))
        return ["--bounds", self.problem.bounds, *constraints]

    @property
    def responses(self) -> list[str]:
        return ["--response", f"cost,{self.problem.output}"]

    def skgpu(self, verb: str, *words: object) -> str:
        threads = [] if verb == "design" else ["--threads", "1"]
        line = [*self.command, verb, "--seed", str(self.seed), *threads, *map(str, words)]
        done = subprocess.run(line, cwd=self.folder, capture_output=True, text=True, check=False)
        if done.returncode:
            raise SystemExit(f"{shlex.join(line)}\n{done.stderr}")
        return done.stdout

    def setting(self, point: Mapping[str, Any]) -> Setting:
        return tuple(point[each.name] for each in self.problem.inputs)

    def study(self, runs: int, *aim: str) -> dict[str, Any]:
        """Leaves study.json."""
        report: dict[str, Any] = json.loads(self.skgpu(
            "run", *self.region, *self.responses, *aim, "--budget", runs, "--jobs", 1, "--log", "log.csv", "-o", "study.json",
            "--json", "--", *self.problem.command))
        return report

    def hypercube(self, runs: int) -> None:
        """Leaves hypercube.json."""
        design = csv.DictReader(io.StringIO(self.skgpu("design", *self.region, "--points", runs // REPLICATIONS)))
        settings = [self.setting(row) for row in design] * REPLICATIONS
        requests = [(setting, self.seed * runs + run) for run, setting in enumerate(settings)]
        rows = [(*setting, *result[:2]) for setting, result in zip(settings, self.problem.means(requests, 1))]
        self.write("runs.csv", rows, "cost", self.problem.output)
        names = ",".join(each.name for each in self.problem.inputs)
        self.skgpu("fit", "runs.csv", "--inputs", names, *self.responses, "-o", "hypercube.json")

    def write(self, name: str, rows: Iterable[Iterable[object]], *outputs: str) -> None:
        with open(self.folder / name, "w", newline="") as file:
            csv.writer(file).writerows([[*(each.name for each in self.problem.inputs), *outputs], *rows])


Scores = dict[str, dict[str, float]]


def optimum(trial: Trial) -> Scores:
    problem, limit = trial.problem, ("--subject-to", trial.problem.constraint)
    studied = trial.study(400, *limit)["answer"]
    trial.hypercube(800)
    filled = json.loads(trial.skgpu("optimize", "hypercube.json", *trial.region, *limit, "--json"))

    def score(answer: dict[str, Any]) -> dict[str, float]:
        truth = true_means(problem, trial.setting(answer["point"]))
        least = true_means(problem, problem.optimum).cost
        holds = problem.slack(truth.constrained) >= 0
        return {"feasible %": 100 * holds, "cost above the least %": 100 * (truth.cost / least - 1)}

    return {"run": score(studied), "hypercube": score(filled)}


def pareto(trial: Trial) -> Scores:
    problem = trial.problem
    goals = ["--minimize", "cost", "--maximize", problem.output] if problem.at_least else ["--minimize", f"cost,{problem.output}"]
    trial.study(200, *goals)
    trial.hypercube(200)

    def score(model: str) -> dict[str, float]:
        listed = json.loads(trial.skgpu("tradeoff", model, *trial.region, *goals, "--points", FRONT_POINTS, "--json"))["settings"]
        truths = problem.means([(trial.setting(each["point"]), TRUTH_SEED) for each in listed], FRONT_RUNS)
        return {"area missed %": 100 * (1 - area(problem, truths) / area(problem, true_front(problem)))}

    return {"run": score("study.json"), "hypercube": score("hypercube.json")}


def threshold(trial: Trial) -> Scores:
    problem = trial.problem
    trial.study(200, "--threshold", f"{problem.output}={problem.limit}")
    trial.hypercube(200)
    sides = true_sides(problem)
    trial.write("points.csv", sides)

    def score(model: str) -> dict[str, float]:
        rows = csv.DictReader(io.StringIO(trial.skgpu("predict", model, "points.csv", "--response", problem.output)))
        wrong = [(problem.slack(float(row["mean"])) >= 0) != holds for row, holds in zip(rows, sides.values(), strict=True)]
        return {"settings on the wrong side %": 100 * statistics.fmean(wrong)}

    return {"run": score("study.json"), "hypercube": score("hypercube.json")}


@functools.cache
def true_means(problem: Problem, setting: Setting) -> Means:
    return problem.truth(setting)


def random_settings(problem: Problem, count: int) -> list[Setting]:
    stream, grids = random.Random(1), [each.grid() for each in problem.inputs]
    return list(filter(problem.allows, dict.fromkeys(tuple(map(stream.choice, grids)) for _ in range(count))))


@functools.cache
def true_sides(problem: Problem) -> dict[Setting, bool]:
    """Whether each of some random settings meets the limit. Those that are too near it to tell get more runs."""
    sides: dict[Setting, bool] = {}
    doubtful = random_settings(problem, TEST_SETTINGS)
    for runs in (16, 256, 2048):
        means = dict(zip(doubtful, problem.means([(setting, TRUTH_SEED) for setting in doubtful], runs)))
        sides |= {setting: problem.slack(each.constrained) >= 0 for setting, each in means.items()}
        doubtful = [setting for setting, each in means.items()
                    if abs(problem.slack(each.constrained)) < 4 * each.constrained_error]
    return sides


def front(problem: Problem, means: Mapping[Setting, Means]) -> dict[Setting, Means]:
    """Those that no other beats in both outputs, the cheapest first."""
    kept: dict[Setting, Means] = {}
    best = -float("inf")
    for setting, each in sorted(means.items(), key=lambda pair: pair[1].cost):
        if problem.slack(each.constrained) > best:
            kept[setting], best = each, problem.slack(each.constrained)
    return kept


@functools.cache
def true_front(problem: Problem) -> list[Means]:
    """The three outermost layers of many settings, by a few runs each, are run again as often as a listed setting is."""
    settings = random_settings(problem, 2 * TEST_SETTINGS)
    rest = dict(zip(settings, problem.means([(setting, TRUTH_SEED) for setting in settings], 24)))
    outer: list[Setting] = []
    for _ in range(3):
        layer = front(problem, rest)
        outer += layer
        rest = {setting: each for setting, each in rest.items() if setting not in layer}
    exact = problem.means([(setting, TRUTH_SEED) for setting in outer], FRONT_RUNS)
    return list(front(problem, dict(zip(outer, exact))).values())


def area(problem: Problem, means: list[Means]) -> float:
    """What some settings dominate, among costs up to 1.5 times the least and outputs no worse than the cheapest setting's."""
    cheapest = true_front(problem)[0]
    reached, total = problem.slack(cheapest.constrained), 0.0
    for each in sorted(means):
        gain = max(problem.slack(each.constrained) - reached, 0)
        total += gain * max(1.5 * cheapest.cost - each.cost, 0)
        reached += gain
    return total


QUESTIONS: dict[str, Callable[[Trial], Scores]] = {"optimum": optimum, "pareto": pareto, "threshold": threshold}


def summarise(title: str, trials: list[Scores]) -> None:
    for measure in trials[0]["run"]:
        figures = []
        for method in trials[0]:
            values = [scores[method][measure] for scores in trials]
            error = statistics.stdev(values) / len(values) ** 0.5 if len(values) > 1 else float("nan")
            figures.append(f"{method} {statistics.fmean(values):.2f} ({error:.2f})")
        print(f"{title}, {measure}: {', '.join(figures)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--question", action="append", choices=QUESTIONS, help="default: all")
    parser.add_argument("--problem", action="append", choices=[problem.name for problem in PROBLEMS], help="default: both")
    parser.add_argument("--first-seed", type=int, default=101)
    parser.add_argument("--seeds", type=int, default=10, help="how many")
    parser.add_argument("--command", type=shlex.split, default="skgpu", help="how to start skgpu, by a full path")
    given = parser.parse_args()
    for question in given.question or QUESTIONS:
        for problem in (each for each in PROBLEMS if each.name in (given.problem or [each.name])):
            trials = []
            for seed in range(given.first_seed, given.first_seed + given.seeds):
                with tempfile.TemporaryDirectory(prefix="skgpu-decisions-") as folder:
                    trials.append(QUESTIONS[question](Trial(given.command, problem, seed, Path(folder))))
                print(f"  seed {seed}: {trials[-1]}", flush=True)
            summarise(f"{question}, {problem.name}", trials)


if __name__ == "__main__":
    main()
