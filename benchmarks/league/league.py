#!/usr/bin/env python3
"""The default fit beside its peers, on sixteen simulators with a known mean and nine public data sets.

  rmse      geometric mean over seeds, divided by that of the best peer on that problem
  coverage  share of test points whose 95% interval holds the true mean; only where that is known
  score     log score of one fresh replication, less the best peer's; higher is better

Words after -- are passed to `skgpu fit`. The exit status is 1 if a limit is missed, and 2 if the league cannot be run.
"""
import argparse
import io
import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

import problems
import standings

SOURCES = """\
The public data is not in this repository. --data names a folder with NAME/SEED/train.csv (inputs, then y) and test.csv
(inputs, truth, y_rep). Each is a random split, whose truth is a held-out value or the mean of a few. The peers' scores hold
only for the splits on which they were recorded.

  bfs-exp, bfs-gamma                Bayes factors by Monte Carlo, as logarithms: the R package hetGP (LGPL)
  spartan-velocity, spartan-area    an agent-based tissue model: the R package spartan, by Kieran Alden and others (GPL-2)
  mcycle                            Silverman's motorcycle data: the R package MASS (GPL-2 or GPL-3)
  yacht, energy, concrete, airfoil  the UCI Machine Learning Repository

peers.csv has the scores of release 0.1.0, and of these peers on inputs scaled to [0, 1]:

  hetGP 1.1.9   mleHetGP with Matern 5/2, and with the Gaussian; default bounds
  DiceKriging   km with Matern 5/2; noise.var from the replications, or an estimated nugget
  BoTorch       SingleTaskGP at its defaults
  scikit-learn  Matern 5/2 with a length for each input, plus white noise; standardised response
"""

PUBLIC = ["airfoil", "bfs-exp", "bfs-gamma", "concrete", "energy", "mcycle", "spartan-area", "spartan-velocity", "yacht"]
SIMULATORS = [problem.name for problem in problems.PROBLEMS]

# Small designs of each kind: shares, a queue, zeros and ones, noise that follows the inputs, and few single runs.
QUICK = ["binary", "borehole", "erlang-a", "newsvendor", "otl-circuit", "sir"]
QUICK_SEEDS, RECORDED_SEEDS = range(1, 4), range(1, 6)


class LeagueError(Exception):
    """The league cannot be run as asked."""


def call(command: str, *words: str | Path) -> str:
    try:
        done = subprocess.run([command, *words], capture_output=True, text=True, check=False)
    except OSError as error:
        raise LeagueError(f"cannot start {command}: {error.strerror}") from error
    if done.returncode:
        raise LeagueError(f"{words[0]} {words[1]}: {done.stderr.strip()}")
    return done.stdout


def measure(command: str, folder: Path, options: Sequence[str]) -> dict[str, str | float]:
    """Fits folder/train.csv and scores it on folder/test.csv."""
    with tempfile.TemporaryDirectory() as scratch:
        model = Path(scratch, "model.json")
        fit = json.loads(call(command, "fit", folder / "train.csv", "-o", model, "--json", *options))
        predicted = call(command, "predict", model, folder / "test.csv", "--noise-variance", "--level", "0.95")
    table = pd.read_csv(io.StringIO(predicted))
    if table[["mean", "mse", "noise_variance", "lower", "upper"]].isna().to_numpy().any():
        raise LeagueError(f"{folder}: a prediction is not a number")
    spread = table["mse"] + table["noise_variance"]
    return {
        "problem": folder.parent.name,
        "seed": int(folder.name),
        "rmse": np.sqrt(np.mean((table["truth"] - table["mean"]) ** 2)),
        "coverage": table["truth"].between(table["lower"], table["upper"]).mean(),
        "score": np.mean(-(table["y_rep"] - table["mean"]) ** 2 / spread - np.log(spread)),
        "seconds": fit["seconds"]["compute"],
    }


def public_splits(data: Path | None, names: Sequence[str]) -> list[Path]:
    """Every split of the named public data sets. Those that are absent are reported and skipped."""
    splits: list[Path] = []
    absent = []
    for name in (name for name in names if name in PUBLIC):
        found = [train.parent for train in data.glob(f"{name}/[0-9]*/train.csv")] if data else []
        splits += found
        if not found:
            absent.append(name)
    if absent:
        print(f"Skipped for want of data (see --data): {', '.join(absent)}", file=sys.stderr)
    return splits


def run(command: str, names: Sequence[str], seeds: range, data: Path | None, options: Sequence[str]) -> pd.DataFrame:
    """One row for each fit."""
    with tempfile.TemporaryDirectory() as made:
        folders = [problems.write(Path(made), *case) for case in problems.problems(seeds, names)]
        folders += public_splits(data, names)
        if not folders:
            raise LeagueError("no problem is left to fit")
        return pd.DataFrame([measure(command, folder, options) for folder in sorted(folders)])


def seed_range(text: str) -> range:
    first, _, last = text.partition("-")
    last = last or first
    if not (first.isdecimal() and last.isdecimal() and 0 < int(first) <= int(last)):
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive seed, or a range of them such as 101-105")
    return range(int(first), int(last) + 1)


def parse(words: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, epilog=SOURCES, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("skgpu", help="the command to measure")
    parser.add_argument("problems", nargs="*", metavar="problem", help=f"default: all. The simulators: {', '.join(SIMULATORS)}")
    parser.add_argument("--data", type=Path, metavar="FOLDER", help="the public data sets, which are skipped without it")
    parser.add_argument("--seeds", type=seed_range, metavar="FIRST-LAST",
                        help="of the simulators; default 1-5. The peers ran on those alone, so other seeds face their average")
    parser.add_argument("--quick", action="store_true", help=f"only {', '.join(QUICK)}, on seeds 1-3")
    for limit in standings.LIMITS:
        parser.add_argument(limit.flag, dest=limit.flag, type=float, metavar="X", help=limit.description)
    arguments = parser.parse_intermixed_args(words)
    for name in arguments.problems:
        if name not in SIMULATORS + PUBLIC:
            parser.error(f"no problem is named '{name}'. There are: {', '.join(SIMULATORS + PUBLIC)}")
    return arguments


def main(words: list[str]) -> int:
    cut = words.index("--") if "--" in words else len(words)
    arguments = parse(words[:cut])
    names = arguments.problems or (QUICK if arguments.quick else SIMULATORS + PUBLIC)
    seeds = arguments.seeds or (QUICK_SEEDS if arguments.quick else RECORDED_SEEDS)
    try:
        fits = run(arguments.skgpu, names, seeds, arguments.data, words[cut + 1:])
    except LeagueError as error:
        print(f"league: {error}", file=sys.stderr)
        return 2

    table = standings.compare(fits, pd.read_csv(Path(__file__).with_name("peers.csv")))
    figures = standings.figures(table)
    print(table.round(2).to_string())
    print(standings.summary(figures))
    missed = standings.misses(figures, vars(arguments))
    for miss in missed:
        print(miss, file=sys.stderr)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
