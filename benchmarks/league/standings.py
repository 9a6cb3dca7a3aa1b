"""From single fits to the league's table, its summary, and the limits that it misses."""
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

RELEASE = "skgpu-0.1.0"


@dataclass(frozen=True)
class Limit:
    side: str      # "min" or "max"
    figure: str
    meaning: str

    @property
    def flag(self) -> str:
        return f"--{self.side}-{self.figure}"

    @property
    def description(self) -> str:
        return f"fail if {self.meaning} is {'below' if self.side == 'min' else 'above'} X"

    def holds(self, value: float, bound: float) -> bool:
        """A figure that could not be measured is NaN, and meets no limit."""
        return value >= bound if self.side == "min" else value <= bound


LIMITS = [
    Limit("max", "rmse", "the geometric mean of rmse"),
    Limit("max", "worst-rmse", "the largest rmse"),
    Limit("min", "coverage", "the mean coverage"),
    Limit("max", "coverage", "the mean coverage"),
    Limit("min", "lowest-coverage", "the lowest coverage"),
    Limit("min", "score", "the median score"),
    Limit("min", "worst-score", "the lowest score"),
]


def geometric_mean(values: "pd.Series[float]") -> float:
    return float(np.exp(np.log(values.to_numpy()).mean())) if len(values) else math.nan


def standing(ours: pd.DataFrame, recorded: pd.DataFrame) -> dict[str, float]:
    """One problem's row. The peers are taken on the same seeds if they ran on them all, and else on all of theirs."""
    if set(ours["seed"]) <= set(recorded["seed"]):
        recorded = recorded[recorded["seed"].isin(ours["seed"])]
    release = recorded[recorded["method"] == RELEASE]
    peers = [rows for method, rows in recorded.groupby("method") if method != RELEASE]
    best_rmse = np.nanmin([geometric_mean(peer["rmse"].dropna()) for peer in peers])
    best_score = np.nanmax([peer["score"].mean() for peer in peers])
    truth_is_known = release["coverage"].notna().any()
    return {
        "rmse": geometric_mean(ours["rmse"]) / best_rmse,
        "rmse 0.1.0": geometric_mean(release["rmse"]) / best_rmse,
        "coverage": ours["coverage"].mean() if truth_is_known else math.nan,
        "coverage 0.1.0": release["coverage"].mean(),
        "score": ours["score"].mean() - best_score,
        "score 0.1.0": release["score"].mean() - best_score,
        "seconds": ours["seconds"].mean(),
    }


def compare(ours: pd.DataFrame, recorded: pd.DataFrame) -> pd.DataFrame:
    """One row for each problem. `recorded` has the fits of the peers and of the release."""
    rows = {name: standing(fits, recorded[recorded["problem"] == name]) for name, fits in ours.groupby("problem")}
    return pd.DataFrame.from_dict(rows, orient="index")


def figures(table: pd.DataFrame) -> dict[str, float]:
    return {
        "rmse": geometric_mean(table["rmse"]),
        "simulator-rmse": geometric_mean(table["rmse"][table["coverage"].notna()]),
        "worst-rmse": table["rmse"].max(),
        "coverage": table["coverage"].mean(),
        "lowest-coverage": table["coverage"].min(),
        "score": table["score"].median(),
        "worst-score": table["score"].min(),
    }


def summary(found: Mapping[str, float]) -> str:
    return (f"rmse {found['rmse']:.3f} (simulators {found['simulator-rmse']:.3f}, worst {found['worst-rmse']:.2f}); "
            f"coverage {found['coverage']:.3f} (lowest {found['lowest-coverage']:.2f}); "
            f"score median {found['score']:+.2f} (worst {found['worst-score']:+.2f})")


def misses(found: Mapping[str, float], bounds: Mapping[str, float | None]) -> list[str]:
    """A line for each limit that is missed. `bounds` is keyed by flag."""
    return [f"Missed {limit.flag} {bound:g}: {limit.meaning} is {found[limit.figure]:.3f}"
            for limit in LIMITS
            if (bound := bounds.get(limit.flag)) is not None and not limit.holds(found[limit.figure], bound)]
