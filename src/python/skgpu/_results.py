"""What the analyses return. A point is a dictionary of inputs, and a list of points makes a data frame."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ._inputs import Input, Point, decode
from ._wire import Message, Numbers


@dataclass(frozen=True)
class Accuracy:
    """How well each design point's mean is predicted from the others."""

    rmse: float
    q2: float
    score: float
    coverage: float


@dataclass(frozen=True)
class Estimate:
    """An output's predicted mean, with its standard error and an interval."""

    mean: float
    std: float
    interval: tuple[float, float]

    @staticmethod
    def read(output: Mapping[str, Any]) -> "Estimate":
        return Estimate(output["prediction"]["mean"], output["prediction"]["mse"] ** 0.5, tuple(output["interval"]))


@dataclass(frozen=True)
class Setting:
    """A value for each input, with all that the models say of it."""

    point: Point
    outputs: dict[str, Estimate]

    constraints: dict[str, float]
    """The probability that each limit on an output holds."""

    is_feasible: bool
    is_away_from_data: bool

    probability_feasible: float = field(default=1.0, kw_only=True, repr=False)
    """That all the limits hold at once."""


@dataclass(frozen=True)
class Rival(Setting):
    """`probability` is that a runner-up truly beats the optimum, or that nothing truly beats a point of a trade-off."""

    probability: float


@dataclass(frozen=True)
class Optimum(Setting):
    """The best setting. Where none is feasible, the nearest. `mean`, `std` and `interval` are those of the `response`."""

    response: str = field(repr=False)

    runners_up: list[Rival] = field(repr=False)
    """Settings that the data cannot rule out."""

    @property
    def mean(self) -> float:
        return self.outputs[self.response].mean

    @property
    def std(self) -> float:
        return self.outputs[self.response].std

    @property
    def interval(self) -> tuple[float, float]:
        return self.outputs[self.response].interval

    @staticmethod
    def read(inputs: Sequence[Input], result: Mapping[str, Any]) -> "Optimum":
        rivals = [_rival(inputs, each["setting"], each["probability_better"]) for each in result["runners_up"]]
        return Optimum(**_setting(inputs, result["setting"]), response=result["goal"]["response"], runners_up=rivals)


def front_of(inputs: Sequence[Input], points: Sequence[Mapping[str, Any]]) -> list[Rival]:
    return [_rival(inputs, each["setting"], each["probability_not_dominated"]) for each in points]


def _rival(inputs: Sequence[Input], setting: Mapping[str, Any], probability: float) -> Rival:
    return Rival(**_setting(inputs, setting), probability=probability)


def _setting(inputs: Sequence[Input], setting: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "point": decode(inputs, setting["point"]),
        "outputs": {output["name"]: Estimate.read(output) for output in setting["outputs"]},
        "constraints": {each["constraint"]: each["probability"] for each in setting["constraints"]},
        "is_feasible": setting["is_feasible"],
        "probability_feasible": setting["probability_feasible"],
        "is_away_from_data": setting["is_away_from_data"],
    }


@dataclass(frozen=True)
class Sensitivity:
    """Each input's share of the response's variance: alone, and with its interactions. Errors are standard errors."""

    first_order: dict[str, float]
    total: dict[str, float]
    first_order_error: dict[str, float]
    total_error: dict[str, float]
    mean: float
    variance: float

    second_order: dict[tuple[str, str], float]
    """What each pair explains beyond its two parts, if that was asked for."""

    main_effects: dict[str, tuple[list[Any], list[float]]] = field(repr=False)
    """Values of each input, and the mean response at each."""

    @staticmethod
    def read(inputs: Sequence[Input], result: Mapping[str, Any]) -> "Sensitivity":
        def by_input(name: str) -> dict[str, float]:
            return {index["input"]: index[name] for index in result["indices"]}

        named = {each.name: each for each in inputs}
        return Sensitivity(
            first_order=by_input("first_order"),
            total=by_input("total"),
            first_order_error=by_input("first_order_error"),
            total_error=by_input("total_error"),
            mean=result["mean"],
            variance=result["variance"],
            second_order={(pair["first"], pair["second"]): pair["second_order"] for pair in result["interactions"]},
            main_effects={
                effect["input"]: ([named[effect["input"]].decode(value) for value in effect["values"]], effect["means"])
                for effect in result["main_effects"]
            },
        )


class Statistic(NamedTuple):
    value: float
    standard_error: float


@dataclass(frozen=True)
class Propagation:
    """The distribution of an output whose inputs are uncertain. Its variance is the sum of the three parts."""

    mean: Statistic
    std: Statistic
    quantiles: dict[float, Statistic]
    exceedance: dict[float, Statistic]
    input_variance: float
    noise_variance: float
    model_variance: float
    draws: Numbers = field(repr=False, compare=False)

    @staticmethod
    def read(reply: Message, levels: Sequence[float], thresholds: Sequence[float]) -> "Propagation":
        result = reply.result
        return Propagation(
            mean=Statistic(**result["mean"]),
            std=Statistic(**result["standard_deviation"]),
            quantiles={level: Statistic(**each) for level, each in zip(levels, result["quantiles"], strict=True)},
            exceedance={limit: Statistic(**each) for limit, each in zip(thresholds, result["probabilities"], strict=True)},
            input_variance=result["input_variance"],
            noise_variance=result["noise_variance"],
            model_variance=result["model_variance"],
            draws=reply.numbers("draws"),
        )


@dataclass(frozen=True)
class Suggestion:
    """A setting to simulate next, and how many runs to make there."""

    point: Point
    replications: int
    is_new: bool
    score: float
