#!/usr/bin/env python3
"""BoTorch on the problems of problems.py, with the same budget of runs and the same rule for its answer.

It follows BoTorch's recipe for a noisy objective under a constraint: a Gaussian process for each output, with the default
priors, and batches by qLogNoisyExpectedImprovement. A category takes MixedSingleTaskGP. The answer is the setting of least
predicted cost that meets the constraint with probability 0.9.

    micromamba create --prefix ~/botorch --channel conda-forge botorch pytorch-cpu
    ~/botorch/bin/python benchmarks/decisions/botorch_peer.py
"""
import argparse
import itertools
import random
import statistics
import time
import warnings

import torch
from botorch.acquisition.logei import qLogNoisyExpectedImprovement
from botorch.acquisition.objective import GenericMCObjective
from botorch.fit import fit_gpytorch_mll
from botorch.models import MixedSingleTaskGP, ModelListGP, SingleTaskGP
from botorch.models.transforms import Standardize
from botorch.optim import optimize_acqf_discrete
from botorch.sampling import SobolQMCNormalSampler
from gpytorch.mlls import ExactMarginalLogLikelihood

from problems import PROBLEMS, Input, Problem, Setting

BUDGET, CONFIDENCE = 400, 0.9
FIRST_POINTS, BATCH, REPLICATIONS = 20, 8, 4
SCATTERED, PROMISING, SAMPLES = 200, 200, 64


def encode(problem: Problem, settings: list[Setting]) -> torch.Tensor:
    """Numbers run from 0 to 1, and a level is its index."""
    def unit(each: Input, value: float | str) -> float:
        return each.levels.index(str(value)) if each.levels else (float(value) - each.lower) / (each.upper - each.lower)

    return torch.tensor([list(map(unit, problem.inputs, setting)) for setting in settings], dtype=torch.double)


def fit(problem: Problem, points: torch.Tensor, results: torch.Tensor, known_noise: bool,
        last: ModelListGP | None) -> ModelListGP:
    """The results are by point, replication and output: the negated cost, and the constraint's negated slack.

    Each fit starts from the last round's parameters.
    """
    categories = [place for place, each in enumerate(problem.inputs) if each.levels]
    models = []
    for output in range(2):
        runs = results[:, :, output]
        means = runs.mean(dim=1, keepdim=True)
        noise = (runs.var(dim=1, keepdim=True) / REPLICATIONS).clamp_min(1e-6 * means.var()) if known_noise else None
        model = (MixedSingleTaskGP(points, means, categories, noise, outcome_transform=Standardize(1)) if categories
                 else SingleTaskGP(points, means, noise))
        if last is not None:
            model.covar_module.load_state_dict(last.models[output].covar_module.state_dict())
        fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
        models.append(model)
    return ModelListGP(*models)


def ranked(model: ModelListGP, grid: torch.Tensor, confidence: float) -> torch.Tensor:
    """The grid's places: the feasible ones by cost, and then the others by their chance."""
    with torch.no_grad():
        parts = [model.posterior(part) for part in grid.split(256)]
    mean = torch.cat([part.mean for part in parts])
    deviation = torch.cat([part.variance for part in parts]).sqrt()
    chance = torch.special.ndtr(-mean[:, 1] / deviation[:, 1])
    worst = (-mean[:, 0]).max()
    return torch.where(chance >= confidence, -mean[:, 0], worst + 2 - chance).argsort()


def study(problem: Problem, seed: int, known_noise: bool) -> Setting:
    stream = random.Random(seed)
    torch.manual_seed(seed)
    axes = [each.grid() if each.whole or each.levels else each.grid()[::5] for each in problem.inputs]
    settings = list(filter(problem.allows, itertools.product(*axes)))
    grid = encode(problem, settings)

    def simulate(places: list[int]) -> torch.Tensor:
        runs = problem.means([(settings[place], stream.getrandbits(31)) for place in places for _ in range(REPLICATIONS)], 1)
        pairs = [(-run.cost, -problem.slack(run.constrained)) for run in runs]
        return torch.tensor(pairs, dtype=torch.double).view(len(places), REPLICATIONS, 2)

    def nearest(points: torch.Tensor) -> list[int]:
        return list(torch.cdist(points, grid).argmin(dim=1).tolist())

    spans = torch.tensor([len(each.levels) or 1 for each in problem.inputs])
    units = torch.quasirandom.SobolEngine(len(spans), scramble=True, seed=seed).draw(FIRST_POINTS, dtype=torch.double)
    chosen = nearest(torch.where(spans > 1, (units * spans).floor(), units))
    results, model = simulate(chosen), None
    while True:
        model = fit(problem, grid[chosen], results, known_noise, model)
        if len(chosen) * REPLICATIONS >= BUDGET:
            return settings[int(ranked(model, grid, CONFIDENCE)[0])]
        improvement = qLogNoisyExpectedImprovement(
            model, grid[chosen], sampler=SobolQMCNormalSampler(torch.Size([SAMPLES])), prune_baseline=True,
            objective=GenericMCObjective(lambda samples, X=None: samples[..., 0]), constraints=[lambda samples: samples[..., 1]])
        pool = {*stream.sample(range(len(settings)), SCATTERED), *ranked(model, grid, 0.05)[:PROMISING].tolist()}
        batch = nearest(optimize_acqf_discrete(improvement, BATCH, grid[sorted(pool)])[0])
        chosen, results = chosen + batch, torch.cat([results, simulate(batch)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--known-noise", action="store_true", help="give it each mean's standard error, as Ax does")
    options = parser.parse_args()
    torch.set_num_threads(1)
    warnings.simplefilter("ignore")
    for problem in PROBLEMS:
        least, started = problem.truth(problem.optimum).cost, time.process_time()
        feasible, excess = 0, []
        for seed in range(1, options.seeds + 1):
            setting = study(problem, seed, options.known_noise)
            truth = problem.truth(setting)
            feasible += problem.slack(truth.constrained) >= 0
            excess.append(100 * (truth.cost / least - 1))
            print(f"{problem.name}, seed {seed}: {setting}, {excess[-1]:+.2f}%, {problem.output} {truth.constrained:.4f}",
                  flush=True)
        print(f"{problem.name}: feasible on {feasible} of {options.seeds} seeds; {statistics.mean(excess):+.2f}% above the least "
              f"cost; {(time.process_time() - started) / options.seeds:.1f} s of processor time a study", flush=True)


if __name__ == "__main__":
    main()
