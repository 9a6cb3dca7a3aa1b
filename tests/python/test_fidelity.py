"""Cheap and dear runs."""

import pickle

import numpy as np
import pytest
import skgpu

pytestmark = pytest.mark.filterwarnings("ignore::skgpu.SkGpuWarning")

AT = np.array([*np.linspace(0, 1, 11), 0.2, 0.42, 0.63, 0.8])
IS_DEAR = np.arange(len(AT)) > 10
WORDS = np.where(IS_DEAR, "high", "low")


def simulate(x, is_dear):
    return np.where(is_dear, np.sin(9 * x) + x, 0.5 * np.sin(9 * x))


def test_levels_are_fitted_predicted_chosen_and_added(tmp_path):
    model = skgpu.StochasticKriging(fidelity="quality", kinds={"quality": ["low", "high"]}, noise="none")
    model.fit({"quality": WORDS, "x": AT}, simulate(AT, IS_DEAR))
    assert [(each.level, each.points) for each in model.fidelity_levels_] == [("low", 11), ("high", 4)]
    assert model.fidelity_levels_[1].factor == pytest.approx(2, abs=0.3)

    mean = model.predict({"x": [0.5]})
    assert mean == pytest.approx([float(simulate(0.5, True))], abs=0.05)
    assert model.predict({"x": [0.5], "quality": "high"}) == mean
    with pytest.raises(skgpu.BadInputError, match="Row 1 .* is not 'high'"):
        model.predict({"x": [0.5, 0.6], "quality": ["high", "low"]})
    model.save(tmp_path / "model.json")
    for copy in (skgpu.load(tmp_path / "model.json"), pickle.loads(pickle.dumps(model))):
        assert copy.predict({"x": [0.5]}) == pytest.approx(mean)

    assert model.suggest()[0].point["quality"] == "high"
    points = [each.point for each in model.suggest(2, costs={"low": 1, "high": 1e9})]
    assert points[0]["quality"] == "low"
    updated = model.updated(points, [simulate(point["x"], point["quality"] == "high") for point in points])
    assert sum(each.points for each in updated.fidelity_levels_) == 17


def test_an_array_gives_the_column_by_its_place():
    model = skgpu.StochasticKriging(fidelity=1, noise="none").fit(np.column_stack([AT, IS_DEAR]), simulate(AT, IS_DEAR))
    assert model.predict([[0.5]]) == model.predict([[0.5, 1]]) == pytest.approx([float(simulate(0.5, True))], abs=0.05)


def test_words_need_an_order():
    with pytest.raises(skgpu.BadInputError, match="have no order"):
        skgpu.StochasticKriging(fidelity="quality").fit({"quality": WORDS, "x": AT}, AT)
    with pytest.raises(skgpu.BadInputError, match="not a column of X"):
        skgpu.StochasticKriging(fidelity="mesh").fit({"quality": WORDS, "x": AT}, AT)
