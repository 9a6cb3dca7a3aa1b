"""Experiments on a simulator that is a Python function."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from . import _engine
from ._aims import Names, Threshold, aim_of, listed
from ._bounds import Bounds, new_region
from ._errors import BadInputError
from ._estimator import FilePath, StochasticKriging
from ._fitted import Fitted
from ._inputs import Point, decode
from ._results import Optimum, Rival, front_of
from ._simulator import Simulator


@dataclass(frozen=True)
class Study:
    """What a study found."""

    best: Optimum | None
    """Where the study sought an optimum: the best setting that was simulated, or if none was feasible the models' own."""

    front: list[Rival] = field(repr=False)
    """Where it traded several responses: their Pareto set."""

    model: StochasticKriging | None = field(repr=False)
    """Fitted to all the runs that succeeded. None if they are too few."""

    runs: list[dict[str, Any]] = field(repr=False)
    """Each run's inputs, outputs and seed, and its `failure` or None."""

    error: float | None
    """The model's standard error, as a root mean square over the bounds."""

    ending: str
    """Why no more runs were made, such as "budget-spent"."""


def design(
    bounds: Bounds, points: int, *, kind: str | None = None, subject_to: Names = (), mixture: Sequence[str] = (), seed: int = 1
) -> list[Point]:
    """Settings that fill the bounds evenly, as `skgpu design` chooses."""
    inputs, region = new_region(bounds)
    options = {"kind": kind, "constraints": subject_to, "mixture": mixture, "seed": seed}
    reply = _engine.current().call("design", {"region": region, "points": points, "options": options})
    return [decode(inputs, point) for point in reply.result]


def study(
    function: Callable[..., Any],
    bounds: Bounds,
    budget: int,
    *,
    response: Names | None = None,
    criterion: str | None = None,
    minimize: Names = (),
    maximize: bool | Names = False,
    threshold: Threshold | None = None,
    subject_to: Names = (),
    confidence: float | None = None,
    mixture: Sequence[str] = (),
    common_random_numbers: bool = False,
    target_error: float | None = None,
    pilot_points: int | None = None,
    replications: int | None = None,
    batch_points: int | None = None,
    log: FilePath | None = None,
    retry_failed: bool = False,
    jobs: int = 1,
    executor: Executor | None = None,
    **options: Any,
) -> Study:
    """
    Spends up to `budget` runs of `function(**inputs, seed=seed)` where they teach the model most, as `skgpu run` does.

    An exception fails that run alone, with a warning. If no run succeeds, the first exception is raised. With `log`, each run is
    written to that CSV file as it ends, and a study that was stopped goes on from it. `jobs` runs go on at once, on threads or
    on the `executor`. `options` are those of StochasticKriging.
    """
    if not callable(function):
        raise TypeError(f"The simulator must be a function, and is {function!r}.")
    inputs, region = new_region(bounds)
    if "seed" in bounds:
        raise BadInputError("An input cannot be called 'seed': the function gets each run's own by that name.")
    if "kinds" in options:
        raise BadInputError("A study takes each input's kind from its bounds, such as (0.01, 10, 'log'), and not from kinds.")
    model = StochasticKriging(**options)
    responses = None if response is None else listed(response)
    columns = [*bounds, *(responses or ["response"]), "seed", "failure"]
    if repeated := [name for name in columns if columns.count(name) > 1]:
        raise BadInputError(f"The runs would have two columns called '{repeated[0]}'. Rename that input or response.")
    plan = {
        "region": region,
        "budget": budget,
        "responses": responses,
        "joint": model.joint,
        "common_random_numbers": common_random_numbers,
        "criterion": criterion,
        **aim_of(minimize, maximize, threshold),
        "constraints": subject_to,
        "confidence": confidence,
        "mixture": mixture,
        "target_error": target_error,
        "pilot_points": pilot_points,
        "replications": replications,
        "batch_points": batch_points,
        "log_path": None if log is None else os.path.abspath(log),
        "retry_failed": retry_failed,
        "jobs": jobs,
        "seed": model.seed,
        "fit": model._options(),
    }

    threads = ThreadPoolExecutor(jobs) if executor is None and jobs > 1 else None
    simulator = Simulator(function, inputs, responses, executor or threads, model.joint)
    lease = _engine.current().lease()
    try:
        reply = lease.engine.call("study", {**model._computing(), "options": plan}, None, lease, simulator)
    finally:
        simulator.cancel()
        if threads:
            threads.shutdown(wait=False)

    result, description = reply.result["study"], reply.result["fitted"]
    if all(run["failure"] for run in result["runs"]):
        raise simulator.first_error or BadInputError(f"Every run has failed: {result['runs'][0]['failure']}.")
    if description:
        fitted = Fitted(lease, reply, description, inputs)
        model._adopt(fitted, len(fitted.responses) == 1, has_names=True)
    names = description["responses"] if description else responses or ["response"]

    def row(run: dict[str, Any]) -> dict[str, Any]:
        outputs = [run["response"], *run["extra_outputs"]] + [None] * len(names)
        return {**decode(inputs, run["inputs"]), **dict(zip(names, outputs)), "seed": run["seed"], "failure": run["failure"]}

    return Study(
        best=result["answer"] and Optimum.read(inputs, result["answer"]),
        front=front_of(inputs, result["trade_off"]["points"]) if result["trade_off"] else [],
        model=model if description else None,
        runs=[row(run) for run in result["runs"]],
        error=result["error"],
        ending=result["ending"],
    )


def optimize(function: Callable[..., Any], bounds: Bounds, budget: int, **options: Any) -> Study:
    """A `study` that seeks the setting with the lowest mean, or with `maximize` the highest. The answer is its `best`."""
    if not aim_of(options.get("minimize", ()), options.get("maximize", False), None)["goals"]:
        options.setdefault("criterion", "expected-improvement")
    return study(function, bounds, budget, **options)
