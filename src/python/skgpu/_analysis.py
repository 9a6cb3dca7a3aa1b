"""The estimator's methods that ask a question of the whole model."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._aims import Names, Threshold, aim_of, goals_of
from ._base import ModelBase
from ._bounds import Bounds, input_named, region_of
from ._inputs import decode, label
from ._results import Accuracy, Optimum, Propagation, Rival, Sensitivity, Suggestion, front_of
from ._uncertain import uncertain_of


class AnalysisMethods(ModelBase):
    """
    `bounds` narrows or fixes some inputs. `response` names an output, where the model has several. `subject_to` holds limits,
    such as "sl >= 0.8" or "a + b <= 10"; one on an output must hold with the probability `confidence`.
    """

    def leave_one_out(self, response: str | None = None) -> Accuracy:
        """Predicts each design point's mean from all the others."""
        return Accuracy(**self._call("validate", {"output": self._output(response)}).result)

    def optimize(
        self,
        bounds: Bounds | None = None,
        *,
        response: str | None = None,
        maximize: bool = False,
        subject_to: Names = (),
        confidence: float | None = None,
        uncertain: Any = None,
        quantile: float | None = None,
        level: float = 0.95,
    ) -> Optimum:
        """
        The setting with the lowest predicted mean of a response, by default the first; or with the highest. The mean is over any
        `uncertain` inputs too. A `quantile` of a single run may take its place.
        """
        options = {"maximize": maximize, "constraints": subject_to, "confidence": confidence, "level": level}
        options |= {"uncertain": uncertain_of(self._model.inputs, uncertain), "quantile": quantile}
        return Optimum.read(self._model.inputs, self._ask("optimize", self._objective(response), bounds, options))

    def tradeoff(
        self,
        bounds: Bounds | None = None,
        *,
        minimize: Names = (),
        maximize: Names = (),
        subject_to: Names = (),
        confidence: float | None = None,
        points: int | None = None,
        level: float = 0.95,
    ) -> list[Rival]:
        """The settings at which no response that is named can gain unless another loses: the Pareto set."""
        options = {"constraints": subject_to, "confidence": confidence, "points": points, "level": level}
        return front_of(self._model.inputs, self._ask("tradeoff", 0, bounds, options, goals=goals_of(minimize, maximize)))

    def sensitivity(
        self,
        bounds: Bounds | None = None,
        *,
        response: str | None = None,
        uncertain: Any = None,
        second_order: bool = False,
        samples: int | None = None,
    ) -> Sensitivity:
        """Sobol' indices and main effects of the predicted mean."""
        inputs = self._model.inputs
        options = {"uncertain": uncertain_of(inputs, uncertain), "second_order": second_order, "samples": samples}
        return Sensitivity.read(inputs, self._ask("sensitivity", self._output(response), bounds, options))

    def propagate(
        self,
        uncertain: Any,
        at: Mapping[str, Any] | None = None,
        *,
        response: str | None = None,
        quantiles: float | Sequence[float] = (0.05, 0.5, 0.95),
        thresholds: float | Sequence[float] = (),
        includes_noise: bool = True,
        samples: int | None = None,
    ) -> Propagation:
        """The distribution of a single run, or without its noise of the mean response. `at` holds the other inputs."""
        inputs = self._model.inputs
        levels, limits = np.ravel(quantiles).tolist(), np.ravel(thresholds).tolist()
        options = {
            "uncertain": uncertain_of(inputs, uncertain),
            "at": {name: input_named(inputs, name, "at").number(value) for name, value in (at or {}).items()},
            "quantiles": levels,
            "thresholds": limits,
            "includes_noise": includes_noise,
            "samples": samples,
            "seed": self.seed,
        }
        return Propagation.read(self._call("propagate", {"output": self._output(response), "options": options}), levels, limits)

    def suggest(
        self,
        points: int = 1,
        bounds: Bounds | None = None,
        *,
        response: str | None = None,
        criterion: str | None = None,
        minimize: Names = (),
        maximize: bool | Names = False,
        threshold: Threshold | None = None,
        subject_to: Names = (),
        confidence: float | None = None,
        replications: int | None = None,
        costs: Mapping[Any, float] | None = None,
    ) -> list[Suggestion]:
        """
        Where to simulate next, as `skgpu next` chooses. With `fidelity`, each point has its level too: the highest, unless
        `costs` gives that of one run at each level.
        """
        options: dict[str, Any] = {"points": points, "criterion": criterion, "replications": replications}
        options |= {"constraints": subject_to, "confidence": confidence, **aim_of(minimize, maximize, threshold)}
        options["costs"] = None if costs is None else {label(level): cost for level, cost in costs.items()}
        return [self._suggestion(**each) for each in self._ask("next", self._objective(response), bounds, options)]

    def _suggestion(self, inputs: list[float], level: float | None, **fields: Any) -> Suggestion:
        model = self._model
        if model.fidelity is not None and level is not None:
            inputs.insert(model.columns.index(model.fidelity), level)
        return Suggestion(decode(model.columns, inputs), **fields)

    def _objective(self, response: str | None) -> int:
        return 0 if response is None else self._output(response)

    def _ask(self, operation: str, output: int, bounds: Bounds | None, options: Mapping[str, Any], **fields: Any) -> Any:
        options = {**options, "region": region_of(self._model.inputs, bounds), "seed": self.seed}
        return self._call(operation, {**fields, "output": output, "options": options}).result
