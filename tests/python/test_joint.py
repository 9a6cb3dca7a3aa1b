"""Several responses in one model."""

import numpy as np
import pytest
import skgpu

pytestmark = pytest.mark.filterwarnings("ignore::skgpu.SkGpuWarning")

QUICK = {"correlation": "gaussian", "warp": "none", "noise": "constant", "starts": 2}


def level(x):
    return 3 + np.sin(9 * x) + 2 * x


@pytest.fixture(scope="module")
def gapped():
    x = np.repeat(np.linspace(0, 1, 20), 3)
    noise = np.random.default_rng(1).normal(0, 0.05, (2, len(x)))
    wait = np.where(np.arange(len(x)) // 3 % 4 == 1, 2 * level(x) + noise[1], np.nan)
    return {"load": x}, {"queue": level(x) + noise[0], "wait": wait}


@pytest.fixture(scope="module")
def joint(gapped):
    return skgpu.StochasticKriging(joint=True, **QUICK).fit(*gapped)


def test_a_response_with_gaps_learns_from_the_other(joint):
    x = np.linspace(0.05, 0.9, 30)
    assert joint.predict({"load": x})[:, 1] == pytest.approx(2 * level(x), abs=0.3)
    assert joint.surface_correlations_[0, 1] > 0.9
    assert joint.noise_correlations_.shape == (2, 2)


def test_gaps_need_a_joint_fit_of_two_responses_with_values(gapped):
    X, y = gapped
    with pytest.raises(skgpu.BadInputError, match="joint=True"):
        skgpu.StochasticKriging().fit(X, y)
    with pytest.raises(skgpu.BadInputError, match="from 2 to"):
        skgpu.StochasticKriging(joint=True).fit(X, y["queue"])
    with pytest.raises(skgpu.BadInputError, match="'wait' has no values"):
        skgpu.StochasticKriging(joint=True).fit(X, {**y, "wait": y["wait"] * np.nan})


def test_a_saved_joint_model_is_updated_as_one(joint, tmp_path):
    joint.save(tmp_path / "joint.json")
    loaded = skgpu.load(tmp_path / "joint.json")
    assert loaded.joint and loaded.surface_correlations_ == pytest.approx(joint.surface_correlations_)
    beyond = {"load": [1.3]}
    updated = loaded.updated({"load": [1.3] * 3}, {"queue": level(1.3) + np.array([-0.05, 0, 0.05])})
    assert updated.predict(beyond, return_std=True)[1][0, 1] < 0.7 * joint.predict(beyond, return_std=True)[1][0, 1]


def test_paths_of_related_responses_are_drawn_together(joint):
    paths = joint.sample_y({"load": [1.4]}, 300)
    assert np.corrcoef(paths[0])[0, 1] > 0.8


def test_a_joint_study_takes_runs_that_leave_a_response_out():
    def simulate(load, seed):
        queue = level(load) + seed % 100 / 1000
        return {"queue": queue, "wait": 2 * queue + seed % 7 / 100} if seed % 3 else {"queue": queue}

    study = skgpu.study(simulate, {"load": (0, 1)}, 30, response=["queue", "wait"], joint=True, pilot_points=15, **QUICK)
    assert [run["failure"] for run in study.runs] == [None] * 30
    assert [np.isnan(run["wait"]) for run in study.runs] == [run["seed"] % 3 == 0 for run in study.runs]
    assert study.model.surface_correlations_[0, 1] > 0.9
