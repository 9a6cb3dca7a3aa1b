"""What a search is for, as the engine's options."""

from collections.abc import Sequence
from typing import Any

import numpy as np

Names = str | Sequence[str]
Threshold = float | tuple[str, float]


def listed(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def goals_of(minimize: Names, maximize: Names) -> list[dict[str, str]]:
    return [{"minimize": name} for name in listed(minimize)] + [{"maximize": name} for name in listed(maximize)]


def aim_of(minimize: Names, maximize: bool | Names, threshold: Threshold | None) -> dict[str, Any]:
    """`maximize` is a flag for the first response, or it names responses. A threshold may name one too."""
    aim: dict[str, Any] = {}
    if isinstance(maximize, bool | np.bool_):
        aim["maximize"], maximize = maximize, ()
    if threshold is not None:
        response, value = threshold if isinstance(threshold, tuple) else (None, threshold)
        aim["threshold"] = {"response": response, "value": value}
    return {**aim, "goals": goals_of(minimize, maximize)}
