"""Data frames, and kinds of input."""

import pickle

import numpy as np
import pytest
import skgpu
from conftest import command, table
from numpy.testing import assert_allclose, assert_array_equal
from skgpu import StochasticKriging

pd = pytest.importorskip("pandas")

QUICK = {"estimation": "ml", "correlation": "matern52", "warp": "none"}
SHIFTS = {"lifo": 2.0, "fifo": 0.0, "priority": -1.0}


def truth(frame):
    return (frame["staff"] - 7) ** 2 / 4 + frame["policy"].astype(str).map(SHIFTS) + 0.5 * frame["express"]


@pytest.fixture(scope="module")
def frame():
    settings = pd.DataFrame(skgpu.design({"staff": range(4, 11), "policy": list(SHIFTS), "express": [False, True]}, 30))
    runs = pd.concat([settings] * 3, ignore_index=True)
    return runs.assign(cost=truth(runs) + np.random.default_rng(1).normal(0, 0.05, len(runs)))


@pytest.fixture(scope="module")
def model(frame):
    return StochasticKriging(**QUICK).fit(frame.drop(columns="cost"), frame["cost"])


def test_text_flags_and_integers_keep_their_kinds(frame, model):
    assert model.categories_ == {"policy": ["fifo", "lifo", "priority"], "express": [False, True]}
    assert model.responses_ == ["cost"]
    assert_allclose(model.predict(frame), truth(frame), atol=0.15)
    best = model.optimize()
    assert repr(best.point) == "{'staff': 7, 'policy': 'priority', 'express': False}"
    assert_allclose(model.predict(best.point, return_std=True), [[best.mean], [best.std]])


def test_bounds_narrow_each_kind(model):
    point = model.optimize({"staff": (8, 10), "policy": ["lifo", "fifo"], "express": True}).point
    assert repr(point) == "{'staff': 8, 'policy': 'fifo', 'express': True}"
    assert model.optimize({"staff": {4, 9}, "policy": "lifo"}, maximize=True).point["staff"] == 4
    assert model.optimize({"staff": (7.25, 7.75, "real")}).point["staff"] == pytest.approx(7.25)


def test_every_form_of_a_table_predicts_alike(frame, model):
    X = frame.drop(columns="cost")
    expected = model.predict(X)
    typed = X.astype({"policy": pd.CategoricalDtype(["unused", *SHIFTS]), "staff": "Int64", "express": "boolean"})
    for same in (X.iloc[:, ::-1], typed, X.to_numpy(), X.to_numpy().tolist(), X.to_dict("list"), X.to_dict("records")):
        assert_array_equal(model.predict(same), expected)
    assert_array_equal(model.predict(pd.concat([typed] * 12))[-len(X) :], expected)


def test_levels_stay_the_users_objects(frame):
    X = frame[["staff", "express"]].assign(policy=pd.Categorical(frame["policy"].map({"fifo": 30, "lifo": 10, "priority": 20})))
    model = pickle.loads(pickle.dumps(StochasticKriging(**QUICK).fit(X, frame["cost"])))
    assert repr(model.optimize().point["policy"]) == "20"


def test_the_command_reads_the_levels_from_a_saved_model(model, tmp_path):
    model.save(tmp_path / "model.json")
    printed = pd.DataFrame(table(command("predict", tmp_path / "model.json", "--grid", "staff=5,policy=lifo|fifo,express=true")))
    assert_allclose(model.predict(printed), printed["mean"], rtol=1e-9)
    assert_array_equal(skgpu.load(tmp_path / "model.json").predict(printed), model.predict(printed))


def test_a_fold_may_lack_a_level_that_is_listed(frame):
    X, seen = frame.drop(columns="cost"), frame["policy"] != "lifo"
    model = StochasticKriging(kinds={"policy": list(SHIFTS)}, **QUICK).fit(X[seen], frame["cost"][seen])
    with pytest.warns(skgpu.SkGpuWarning, match="Extrapolation"):
        mean, std = model.predict(X, return_std=True)
    assert np.all(np.abs(mean - truth(frame)) < 4 * std)
    assert std[~seen].min() > 5 * std[seen].max()


@pytest.mark.filterwarnings("ignore::skgpu.SkGpuWarning")
def test_columns_with_names_never_go_by_place(runs, tmp_path):
    fixed = {"correlation": "gaussian", "theta": [2, 0.1], "tau2": 1}
    X = pd.DataFrame(runs[0][::4], columns=["x0", "x1"])
    y = pd.DataFrame({"cost": runs[1][::4], "wait": X["x0"]})
    errors = pd.DataFrame({"cost": 0.1, "wait": 0.5}, index=X.index)
    model = StochasticKriging(**fixed).fit(X, y, standard_error=errors.to_numpy())
    expected = model.predict(X)

    assert_array_equal(StochasticKriging(**fixed).fit(X, dict(y), standard_error=errors.iloc[:, ::-1]).predict(X), expected)
    assert_array_equal(model.predict(pd.concat([X.iloc[:, ::-1], X["x0"].rename(0)], axis=1)), expected)
    model.save(tmp_path / "model.json")
    assert_array_equal(skgpu.load(tmp_path / "model.json").predict(X.iloc[:, ::-1]), expected)
    with pytest.raises(skgpu.BadInputError, match="y lacks wait"):
        model.updated(X, y.set_axis(["delay", "cost"], axis=1), standard_error=0.1)
    theta = pd.DataFrame({"x1": [0.1], "x0": [2]})
    assert_array_equal(*(skgpu.sweep(X, y["cost"], rows, standard_error=0.1) for rows in (theta, [[2, 0.1]])))
    with pytest.warns(skgpu.SkGpuWarning, match="fitted without them"):
        StochasticKriging(**fixed).fit(X.to_numpy(), y).predict(X)


def test_a_bad_point_names_its_column(frame, model):
    with pytest.raises(skgpu.BadInputError, match="'random' is not a level of 'policy'. Its levels are: fifo, lifo, priority"):
        model.predict(frame.assign(policy="random"))
    with pytest.raises(skgpu.BadInputError, match="X lacks staff"):
        model.predict(frame.drop(columns="staff"))
    with pytest.raises(skgpu.BadInputError, match="Row 0 .*'staff' is missing"):
        model.predict(frame.assign(staff=pd.array([None] * len(frame), "Int64")))


@pytest.mark.parametrize(
    ("column", "phrase"),
    [
        (["a", None, "b", "a"], "missing values"),
        ([1.5, pd.NA, 3, 4], "Row 1 .* is missing"),
        (["1.5", "2", "n/a", "4"], "mostly numbers, and also 'n/a'"),
        (pd.date_range("2020-01-01", periods=4), "real numbers first"),
        (pd.date_range("2020-01-01", periods=4, tz="UTC"), "real numbers first"),
    ],
)
def test_a_column_that_cannot_be_an_input_is_refused(column, phrase):
    with pytest.raises(skgpu.BadInputError, match=phrase):
        StochasticKriging().fit(pd.DataFrame({"input": column}), [1, 2, 3, 4])


def test_each_response_is_monotone_as_told_also_after_loading(tmp_path):
    load = np.repeat(np.linspace(0, 1, 10), 2)
    noise = np.random.default_rng(1).normal(0, 0.1, (2, len(load)))
    responses = pd.DataFrame({"wait": load**6 + noise[0], "sl": noise[1] - load**6})
    directions = {"wait:load": "up", "sl:load": "down"}
    StochasticKriging(monotone=directions, **QUICK).fit(pd.DataFrame({"load": load}), responses).save(tmp_path / "model.json")
    loaded = skgpu.load(tmp_path / "model.json")
    assert loaded.monotone == directions
    steps = np.diff(loaded.predict(pd.DataFrame({"load": np.linspace(0, 1, 200)})), axis=0)
    assert steps[:, 0].min() >= 0 >= steps[:, 1].max()
    with pytest.raises(skgpu.BadInputError, match="one of up, down"):
        StochasticKriging(monotone={"load": 1}).fit(pd.DataFrame({"load": load}), responses)
