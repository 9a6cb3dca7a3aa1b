"""The example, and the code in the manual."""

import re
import runpy
import shutil

import numpy as np
import pytest
from conftest import ROOT


@pytest.mark.filterwarnings("ignore::skgpu.SkGpuWarning")
def test_the_repair_shop_finds_a_setting_that_is_truly_among_the_cheapest():
    pytest.importorskip("simpy")
    example = runpy.run_path(str(ROOT / "examples/repair_shop.py"))

    def true_cost(fitters, speed):
        return np.mean([example["cost"](fitters, speed, seed) for seed in range(40)])

    # On a grid of all the crews and seven speeds, this is the cheapest. The middle of the bounds costs 14% more.
    assert true_cost(**example["study"].best.point) < 1.04 * true_cost(3, 2.5)


@pytest.mark.filterwarnings("ignore::skgpu.SkGpuWarning")
def test_the_code_of_the_manual_runs(tmp_path, monkeypatch):
    pytest.importorskip("pandas")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / "docs/python.md").read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    (tmp_path / "manual.py").write_text("\n".join(blocks), encoding="utf-8")
    names = runpy.run_path("manual.py")
    assert names["mean"] == pytest.approx([1, 4], rel=0.15)
    assert names["study"].best.point == pytest.approx({"speed": 4 / 3, "crew": 3}, abs=0.05)
