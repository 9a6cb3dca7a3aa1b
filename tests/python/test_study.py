"""Analyses of a model, and studies of a function."""

import itertools
import re
import threading
from collections import namedtuple

import numpy as np
import pytest
import skgpu
from conftest import command, cost, table
from numpy.testing import assert_allclose

QUICK = {"estimation": "ml", "correlation": "matern52", "warp": "none", "starts": 2}
LINE = {"x": (0, 1)}


def bowl(x, seed):
    return (x - 0.3) ** 2 + np.random.default_rng(seed).normal(0, 0.01)


def test_the_optimum_is_that_of_a_fine_grid(model):
    grid = np.array([[x, y] for x in np.linspace(0, 1, 101) for y in np.linspace(2, 4, 101)])
    best = model.optimize({"x1": (2, 4)}, maximize=True)
    assert best.mean == pytest.approx(model.predict(grid).max(), abs=1e-3)
    assert_allclose(best.interval, np.ravel(model.predict_interval(best.point)))


def test_sensitivity_gives_the_shares_of_an_additive_function(runs):
    variances = np.var([cost(np.linspace(0, 1, 999), 3), cost(0, np.linspace(2, 5, 999))], axis=1)
    result = skgpu.StochasticKriging(**QUICK).fit(*runs).sensitivity(samples=2048)
    assert_allclose([result.first_order["x0"], result.total["x1"]], variances / variances.sum(), atol=0.04)


def test_the_next_point_is_where_the_model_knows_least(runs):
    X, y = runs
    kept = np.abs(X - [0.5, 3.5]).max(axis=1) > 0.8
    model = skgpu.StochasticKriging(correlation="matern52", theta=[4, 1], tau2=1).fit(X[kept], y[kept])
    (chosen,) = model.suggest(criterion="mse", replications=3)
    assert (chosen.point["x1"], chosen.replications, chosen.is_new) == (pytest.approx(3.5, abs=0.2), 3, True)


def test_a_design_has_each_kind():
    bounds = {"a": (0, 1), "n": range(2, 5), "rate": (0.01, 100, "log"), "size": [1, 2, 8], "way": ["p", "q"], "on": True}
    points = skgpu.design(bounds, 12)
    values = {name: sorted({point[name] for point in points}) for name in bounds}
    assert [int(12 * a) for a in values["a"][:-1]] == list(range(11))
    assert repr([values[name] for name in ("n", "size", "way", "on")]) == "[[2, 3, 4], [1, 2, 8], ['p', 'q'], [True]]"
    assert sum(rate < 1 for rate in values["rate"]) == 6


@pytest.mark.parametrize(
    ("bounds", "phrase"),
    [
        ({"x": [0, 1]}, "Write (0, 1) for a range, or {0, 1}"),
        ({"x": (1, 2, 4)}, "put allowed values in a list"),
        ({"x": (1, 0)}, "lower one must come first"),
        ({"x": "0:1"}, "Give a tuple"),
        ({"x": []}, "no values"),
        ({"seed": (0, 1)}, "cannot be called 'seed'"),
        ({"response": (0, 1)}, "two columns called 'response'"),
        ([(0, 1)], "must be a dictionary"),
    ],
)
def test_unclear_bounds_are_refused(bounds, phrase):
    with pytest.raises(skgpu.BadInputError, match=re.escape(phrase)):
        skgpu.study(bowl, bounds, 20)


def test_jobs_do_not_change_what_a_study_finds():
    together = threading.Barrier(2, timeout=60)
    calls = itertools.count()

    def paired(x, seed):
        if next(calls) in (4, 5):
            together.wait()
        return bowl(x, seed)

    alone, shared = skgpu.optimize(bowl, LINE, 40, **QUICK), skgpu.optimize(paired, LINE, 40, jobs=2, **QUICK)
    assert alone.best.point["x"] == pytest.approx(0.3, abs=0.1)
    assert (shared.runs, shared.best, shared.ending) == (alone.runs, alone.best, "budget-spent")
    assert [run["response"] for run in alone.runs] == [bowl(run["x"], run["seed"]) for run in alone.runs]


def test_the_function_may_use_a_model(model):
    result = skgpu.study(lambda x, seed: model.predict([[x, 3]]), LINE, 16, response="cost", replications=1, **QUICK)
    assert result.model.responses_ == ["cost"]
    assert result.model.predict({"x": 0.4}) == pytest.approx(model.predict([[0.4, 3]]), abs=0.02)


@pytest.mark.filterwarnings("ignore::skgpu.SkGpuWarning")
def test_a_named_tuple_goes_by_name():
    outputs = namedtuple("outputs", "wait cost")
    runs = skgpu.study(lambda x, seed: outputs(wait=x, cost=-x), LINE, 6, response=["cost", "wait"], **QUICK).runs
    assert [(run["wait"], run["cost"]) for run in runs] == [(run["x"], -run["x"]) for run in runs]


def test_an_exception_fails_its_run_alone():
    def fragile(x, seed):
        return 1 / 0 if x > 0.8 else bowl(x, seed)

    with pytest.warns(skgpu.SkGpuWarning, match="ZeroDivisionError"):
        runs = skgpu.study(fragile, LINE, 40, pilot_points=8, **QUICK).runs
    assert len(runs) == 40
    assert all((run["response"] is None) == (run["x"] > 0.8) == bool(run["failure"]) for run in runs)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("function", "error", "phrase"),
    [
        (lambda x: x, TypeError, "seed"),
        (lambda x, seed: None, skgpu.BadInputError, "returned None"),
        (lambda x, seed: float("nan"), skgpu.BadInputError, "not finite"),
        (lambda x, seed: {"cost": x}, skgpu.BadInputError, "Name those to model"),
        (lambda x, seed: (x, x), skgpu.BadInputError, "returned 2"),
    ],
)
def test_a_function_that_never_works_raises_its_error(function, error, phrase):
    with pytest.raises(error, match=phrase):
        skgpu.study(function, LINE, 20)


def test_a_study_that_is_interrupted_goes_on_from_its_log(tmp_path):
    seeds = []

    def interrupted(x, seed):
        seeds.append(seed)
        if len(seeds) == 11:
            raise KeyboardInterrupt
        return bowl(x, seed)

    with pytest.raises(KeyboardInterrupt):
        skgpu.study(interrupted, LINE, 24, log=tmp_path / "runs.csv", **QUICK)
    resumed = skgpu.study(interrupted, LINE, 24, log=tmp_path / "runs.csv", **QUICK)
    assert len(seeds) == 25
    assert resumed.runs == skgpu.study(bowl, LINE, 24, **QUICK).runs


def test_outputs_are_weighed_together():
    pd = pytest.importorskip("pandas")
    x = np.linspace(0, 1, 9)
    model = skgpu.StochasticKriging(noise="none", **QUICK).fit({"x": x}, pd.DataFrame({"cost": np.exp(x), "gain": np.sin(2 * x)}))
    best = model.optimize(subject_to="gain >= 0.5")
    assert (best.point["x"], best.mean) == pytest.approx((np.pi / 12, np.exp(np.pi / 12)), abs=0.01)
    assert best.is_feasible and best.constraints["gain >= 0.5"] >= 0.9
    with pytest.warns(skgpu.SkGpuWarning):
        assert not model.optimize(subject_to=["gain >= 2", "x <= 0.9"]).is_feasible

    front = [each.point["x"] for each in model.tradeoff(minimize="cost", maximize="gain", points=5)]
    assert (len(front), front[0], front[-1]) == pytest.approx((5, 0, np.pi / 4), abs=0.03)


def test_quantiles_of_single_runs_are_the_commands(model, tmp_path):
    model.save(tmp_path / "model.json")
    words = ["--grid", "x0=0:1:3,x1=3", "--quantile", "0.1,0.9", "--exceeds", "4.9"]
    printed = table(command("predict", tmp_path / "model.json", *words))
    points = {"x0": printed["x0"], "x1": 3}
    assert_allclose(model.predict_quantiles(points, [0.1, 0.9]).T, [printed["quantile_0.1"], printed["quantile_0.9"]], rtol=1e-6)
    assert_allclose(model.predict_exceedance(points, 4.9), printed["probability"], atol=1e-6)


def test_each_form_of_uncertainty_is_propagated():
    grid = skgpu.design({"a": (-1, 1), "way": ["p", "q"]}, 12)
    plane = skgpu.StochasticKriging(noise="none", **QUICK).fit(grid, [each["a"] + 3 * (each["way"] == "q") for each in grid])
    normal = plane.propagate({"a": "normal:0:0.2"}, {"way": "q"}, quantiles=0.975, thresholds=3, samples=1024)
    figures = (normal.std.value, normal.quantiles[0.975].value, normal.exceedance[3].value, len(normal.draws))
    assert figures == pytest.approx((0.2, 3.392, 0.5, 1024), abs=0.02)
    mixed = plane.propagate({"a": [0.2, 0.4], "way": {"p": 3, "q": 1}}, samples=1024)
    assert mixed.mean.value == pytest.approx(1.05, abs=0.02)
    with pytest.raises(skgpu.BadInputError, match="uniform:0:1"):
        plane.propagate({"a": (0.2, 0.4)}, {"way": "q"})
    cautious = plane.optimize(uncertain={"a": "uniform:0:1"}, quantile=0.9)
    assert (cautious.point["way"], cautious.mean) == ("p", pytest.approx(0.9, abs=0.03))
    shares = plane.sensitivity(uncertain={"a": "uniform:-1:1"}, second_order=True, samples=256)
    assert (shares.total["a"], shares.second_order["a", "way"]) == pytest.approx((4 / 31, 0), abs=0.04)


def test_a_study_keeps_to_its_constraints_and_finds_a_front():
    def pair(x, y, seed):
        noise = np.random.default_rng(seed).normal(0, 0.001, 2)
        return {"gain": x + noise[0], "unused": None, "cost": x * x + y + noise[1]}

    bounds, options = {"x": (0, 1), "y": (0, 1)}, {"response": ["cost", "gain"], "replications": 2, **QUICK}
    result = skgpu.optimize(pair, bounds, 40, subject_to=["gain >= 0.5", "y >= 0.2"], **options)
    assert list(result.best.point.values()) == pytest.approx([0.5, 0.2], abs=0.03)
    assert min(run["y"] for run in result.runs) >= 0.2
    assert result.runs[0]["gain"] == pytest.approx(result.runs[0]["x"], abs=0.01)
    (crossing,) = result.model.suggest(threshold=("gain", 0.7))
    assert crossing.point["x"] == pytest.approx(0.7, abs=0.05)

    front = skgpu.optimize(pair, bounds, 20, minimize="cost", maximize="gain", **options).front
    assert (front[0].point["x"], front[-1].point["x"]) == pytest.approx((0, 1), abs=0.1)
