"""The estimator on arrays, beside scikit-learn's Gaussian process and the command."""

import copy
import pickle
import re

import numpy as np
import pytest
import skgpu
from conftest import ROOT, command, cost, table
from numpy.testing import assert_allclose, assert_array_equal
from skgpu import StochasticKriging
from sklearn.base import clone
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel
from sklearn.utils.estimator_checks import check_estimator

FIXED = {"correlation": "gaussian", "theta": [2.0, 0.125], "tau2": 1.5, "beta": [0.0], "noise": "sample"}


def peer(theta=(2.0, 0.125), tau2=1.5):
    """The same model as FIXED, for means with a standard error of 0.1."""
    kernel = ConstantKernel(tau2) * RBF(1 / np.sqrt(2 * np.array(theta)))
    return GaussianProcessRegressor(kernel, alpha=0.01, optimizer=None)


@pytest.fixture(scope="module")
def means(runs):
    X, y = runs
    return X[::4], y.reshape(-1, 4).mean(axis=1)


@pytest.mark.filterwarnings("ignore")
def test_the_checks_of_scikit_learn_pass():
    results = check_estimator(StochasticKriging(estimation="ml", correlation="gaussian", warp="none", starts=1), on_fail=None)
    others = {result["check_name"]: result["exception"] for result in results if result["status"] != "passed"}
    assert len(results) > 40
    assert set(others) <= {"check_array_api_input"}, others


def test_fixed_parameters_give_what_scikit_learn_does(means, points):
    mean, std = StochasticKriging(**FIXED).fit(*means, standard_error=0.1).predict(points, return_std=True)
    expected_mean, expected_std = peer().fit(*means).predict(points, return_std=True)
    assert_allclose(mean, expected_mean, rtol=1e-8)
    assert_allclose(std, expected_std, rtol=1e-7)


def test_a_sweep_gives_the_likelihoods_of_scikit_learn(means):
    theta, tau2 = [[2, 0.125], [5, 0.3], [0.5, 1]], [1.5, 20, 4]
    swept = skgpu.sweep(*means, theta, tau2, standard_error=0.1, beta=[0], noise="sample")
    assert_allclose(swept, [peer(*row).fit(*means).log_marginal_likelihood_value_ for row in zip(theta, tau2)], rtol=1e-8)


def test_summaries_give_the_model_of_their_runs(runs, means, points):
    variance = runs[1].reshape(-1, 4).var(axis=1, ddof=1)
    summarised = StochasticKriging(**FIXED).fit(*means, variance=variance, replications=4)
    assert_allclose(summarised.predict(points), StochasticKriging(**FIXED).fit(*runs).predict(points), rtol=1e-9)


def test_the_default_fit_finds_the_function_and_its_noise(model, points):
    lower, upper = model.predict_interval(points, level=0.999)
    assert_allclose(model.predict(points), cost(*points.T), atol=0.1)
    assert np.all((lower < cost(*points.T)) & (cost(*points.T) < upper))
    assert_allclose(np.sqrt(model.predict_noise_variance(points)), 0.05, rtol=0.4)
    assert model.leave_one_out().q2 > 0.95


def test_gradients_match_differences(model, points):
    differences = [(model.predict(points + step) - model.predict(points - step)) / 2e-5 for step in 1e-5 * np.eye(2)]
    assert_allclose(model.predict_gradient(points), np.transpose(differences), atol=1e-4)


def test_samples_have_the_predicted_spread(model, points):
    paths = model.sample_y(points[:3], 2000)
    mean, std = model.predict(points[:3], return_std=True)
    assert paths.shape == (3, 2000)
    assert_allclose((paths.mean(axis=1) - mean) / std, 0, atol=0.12)
    assert_allclose(paths.std(axis=1), std, rtol=0.12)


def test_each_column_of_y_gets_its_own_model(means, points):
    X, y = means
    both = StochasticKriging(**FIXED).fit(X, np.column_stack([y, X[:, 0]]), standard_error=np.tile([0.1, 0.3], (25, 1)))
    second = StochasticKriging(**FIXED).fit(X, X[:, 0], standard_error=0.3)
    assert_array_equal(both.predict(points, return_std=True)[1][:, 1], second.predict(points, return_std=True)[1])
    assert_array_equal(both.predict_interval(points)[0][:, 1], second.predict_interval(points)[0])
    assert_array_equal(both.predict_gradient(points)[:, :, 1], second.predict_gradient(points))
    assert both.sample_y(points, 3).shape == (40, 2, 3)
    with pytest.raises(skgpu.BadInputError, match="one of: y0, y1"):
        both.sensitivity()


def test_an_update_equals_a_fit_of_all_the_runs(runs, points):
    X, y = runs
    first = StochasticKriging(**FIXED).fit(X[:60], y[:60])
    assert_allclose(first.updated(X[60:], y[60:]).predict(points), clone(first).fit(X, y).predict(points), rtol=1e-9)
    assert first.log_likelihood_ == clone(first).fit(X[:60], y[:60]).log_likelihood_


def test_streams_and_gradients_reach_the_model(runs, tmp_path):
    X, y = runs
    slopes = np.column_stack([4 * np.cos(4 * X[:, 0]), 0.6 * (X[:, 1] - 3)]) + np.random.default_rng(3).normal(0, 0.05, X.shape)
    options = {"correlation": "gaussian", "theta": [2, 0.125], "tau2": 1.5}
    plain = StochasticKriging(**options).fit(X, y)
    sloped = StochasticKriging(**options).fit(X, y, gradients=slopes)
    assert np.abs(sloped.predict_gradient(X) - slopes).mean() < np.abs(plain.predict_gradient(X) - slopes).mean() / 2

    # A shift that a whole stream shares is no noise in a difference, if the model knows of the streams.
    streams = np.tile([0, 1, 2, 3], 25)
    shifted = y + np.array([-3, -1, 1, 3])[streams]
    paired, unpaired = (StochasticKriging(**options).fit(X, shifted, streams=given) for given in (streams, None))
    assert np.std(paired.predict(X) - cost(*X.T)) < np.std(unpaired.predict(X) - cost(*X.T)) / 3


@pytest.mark.filterwarnings("ignore::skgpu.SkGpuWarning")
def test_an_update_keeps_new_streams_apart_from_the_old(runs, points):
    X, y = runs
    streams = np.tile([0, 1, 2, 3], 25) + 4 * (np.arange(100) >= 60)
    shifted = y + np.array([-3, -1, 1, 3, 2, -2, 1, -1])[streams]
    first = StochasticKriging(**FIXED).fit(X[:60], shifted[:60], streams=streams[:60])
    updated = first.updated(X[60:], shifted[60:], streams=streams[60:])
    assert_allclose(updated.predict(points), clone(first).fit(X, shifted, streams=streams).predict(points), rtol=1e-6)


def test_any_layout_of_an_array_predicts_alike(model, points):
    for same in (np.asfortranarray(points), points.astype(">f8"), points.tolist(), np.repeat(points, 2, axis=1)[:, ::2]):
        assert_array_equal(model.predict(same), model.predict(points))


def test_more_points_than_a_pipe_holds_come_back_in_order(means):
    fixed = StochasticKriging(**FIXED).fit(*means, standard_error=0.1)
    many = np.random.default_rng(4).uniform([0, 2], [1, 5], (200_001, 2))
    assert_array_equal(fixed.predict(many)[::1000], fixed.predict(many[::1000]))


def test_copies_predict_the_same_bits(model, points):
    for twin in (pickle.loads(pickle.dumps(model)), copy.deepcopy(model)):
        assert_array_equal(twin.predict(points, return_std=True), model.predict(points, return_std=True))


def test_the_command_and_the_package_share_model_files(model, tmp_path):
    model.save(tmp_path / "ours.json.gz")
    printed = table(command("predict", tmp_path / "ours.json.gz", "--grid", "x0=0:1:3,x1=2:5:2"))
    assert_allclose(model.predict(np.column_stack([printed["x0"], printed["x1"]])), printed["mean"], rtol=1e-9)

    command("fit", ROOT / "examples/mm1.csv", "--correlation", "matern52", "--estimation", "ml", "-o", tmp_path / "theirs.json")
    loaded = skgpu.load(tmp_path / "theirs.json")
    runs = np.loadtxt(ROOT / "examples/mm1.csv", delimiter=",", skiprows=1)
    assert list(loaded.feature_names_in_) == ["utilisation"]
    refitted = clone(loaded).fit(runs[:, :1], runs[:, 2])
    assert_allclose(loaded.predict({"utilisation": 0.55}), refitted.predict([[0.55]]), rtol=1e-9)


def test_a_warning_points_at_the_caller(model):
    with pytest.warns(skgpu.SkGpuWarning, match="1 of 2 points") as caught:
        model.predict([[0.5, 3], [1.5, 3]])
    assert (caught[0].message.kind, caught[0].filename) == ("extrapolation", __file__)


@pytest.mark.parametrize(
    ("options", "extras", "phrase"),
    [
        ({"correlation": "gauss"}, {}, "one of auto, gaussian"),
        ({"starts": 2.5}, {}, "starts is 2.5; it must be a whole number"),
        ({"theta": [1, None]}, {}, "theta is null; it must be a number"),
        ({"reml": "yes"}, {}, "True or False"),
        ({"tau2": float("nan")}, {}, "NaN or infinite"),
        ({"device": "quantum"}, {}, "quantum"),
        ({"kinds": {"x7": "int"}}, {}, "'x7', which is not an input"),
        ({"kinds": {0: "whole"}}, {}, "'whole' is not a kind"),
        ({"precision": "single"}, {}, "'double' or 'mixed'"),
        ({}, {"streams": [None] * 100}, "streams has missing values"),
        ({}, {"variance": 1}, "go together"),
        ({}, {"variance": -1, "replications": 3}, "Row 0 (from 0): The variance is -1"),
        ({}, {"standard_error": [1, 2]}, "shape (2,)"),
    ],
)
def test_bad_input_is_a_value_error_that_names_its_cause(runs, options, extras, phrase):
    with pytest.raises(ValueError, match=re.escape(phrase)) as caught:
        StochasticKriging(**options).fit(*runs, **extras)
    assert isinstance(caught.value, skgpu.BadInputError)


def test_a_taper_is_one_range_or_one_for_each_input(runs):
    X, y = runs
    one, each = (
        StochasticKriging(correlation="matern32", warp="none", starts=1, taper=taper).fit(X, y)
        for taper in (5, [5.0] * X.shape[1])
    )
    assert one.solver_ == "sparse"
    assert one.log_likelihood_ == each.log_likelihood_
    with pytest.warns(skgpu.SkGpuWarning, match="Extrapolation"):
        assert one.predict(X[:1] + 8.5) == pytest.approx(one.beta_, rel=1e-13)


@pytest.mark.filterwarnings("error::skgpu.SkGpuWarning")
def test_a_fit_of_minutes_warns_before_it_starts():
    X = np.random.default_rng(1).random((33_000, 2))
    with pytest.raises(skgpu.SkGpuWarning, match="may take about"):
        StochasticKriging(taper=0.16).fit(X, X.sum(axis=1))


def test_a_bad_response_is_named(runs):
    X, y = runs
    with pytest.raises(skgpu.BadInputError, match="Row 7 .* y is missing"):
        StochasticKriging().fit(X, np.where(np.arange(len(y)) == 7, np.nan, y))
    with pytest.raises(skgpu.BadInputError, match="y cannot be used"):
        StochasticKriging().fit(X, ["high"] * len(y))


def test_files_and_devices_have_errors_of_their_own(model, points, tmp_path):
    with pytest.raises(skgpu.BadInputError, match="no such file"):
        skgpu.load(tmp_path / "absent.json")
    with pytest.raises((OSError, skgpu.BadInputError), match="absent"):
        model.save(tmp_path / "absent" / "model.json")
    with pytest.raises(skgpu.DeviceError):
        copy.copy(model).set_params(device="cuda:99").predict(points)
    assert skgpu.devices()[0]["name"] == "cpu"


def test_an_export_is_the_commands(means, tmp_path):
    model = StochasticKriging(**FIXED).fit(*means, standard_error=0.1)
    model.export(tmp_path / "ours.onnx")
    model.save(tmp_path / "model.json")
    command("export", tmp_path / "model.json", "-o", tmp_path / "theirs.onnx")
    assert (tmp_path / "ours.onnx").read_bytes() == (tmp_path / "theirs.onnx").read_bytes()
