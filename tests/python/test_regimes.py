"""Treed models."""

import pickle

import numpy as np
import pytest
from skgpu import StochasticKriging


def test_a_jump_is_split_and_the_model_survives_pickling():
    x = (np.arange(20) + 0.5) / 20
    y = x + 2 * (x > 0.6) + np.random.default_rng(1).normal(0, 0.02, len(x))
    model = pickle.loads(pickle.dumps(StochasticKriging(partition="tree").fit(x[:, None], y)))
    (split,) = model.splits_
    assert (split["place"], split["upper"]) == pytest.approx((0.6, 0.62375), abs=1e-3)
    assert model.predict([[0.57], [0.63]]) == pytest.approx([0.57, 2.63], abs=0.05)
