"""The scikit-learn regressor."""

import copy
import os
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils import Tags

from . import _engine, _fitted
from ._analysis import AnalysisMethods
from ._errors import BadInputError
from ._fidelity import FidelityLevel, column_of
from ._fitted import Fitted
from ._inputs import inputs_of
from ._prediction import PredictionMethods
from ._runs import runs_of
from ._table import Table, as_numbers, in_order
from ._wire import Numbers

FilePath = str | os.PathLike[str]

_NOT_FIT_OPTIONS = ("joint", "kinds", "device", "threads", "precision", "tolerance")
_KINDS_OF_RUN = ("variance", "replications", "standard_error", "streams", "gradients")


class StochasticKriging(PredictionMethods, AnalysisMethods, RegressorMixin, BaseEstimator):
    """
    A metamodel of a noisy simulation. Rows of X that are equal are replications, from which it learns the noise.

    The options are those of `skgpu fit`, with underscores; `lower_bound` and `upper_bound` are its `--range`. A parameter that
    is given is fixed, and the others are estimated.

    Parameters
    ----------
    joint
        Fits the columns of y in one model, in which each informs the others. NaN in y is then a response that a run lacks.
    monotone
        The inputs in which the mean only rises or only falls, such as {"load": "up", "servers": "down"}. An array's columns are
        "x0", "x1" and so on. A name holds for every response, and one such as "wait:load" for that response alone.
    kinds
        Declares inputs, by name or by place: "real", "int", "log", "log-int", "bool", "category", or a list of the allowed
        values or levels. Otherwise text and categorical columns are categories, and a frame's integer columns whole numbers.
    fidelity
        The column of X, by name or by place, with each run's level of fidelity. Runs of lower levels inform the highest, which is
        the one predicted, so points need no such column. Words need an order: a list in `kinds`, or an ordered categorical.
    device
        "auto", "cpu", "cuda[:N]" or "opencl[:N]".
    threads
        The most host threads. By default OMP_NUM_THREADS, or else all the cores.
    precision
        "double", or "mixed" for a faster standard error.
    tolerance
        Lets a large job be faster, within so many standard errors of the exact result, such as 0.02.

    Attributes
    ----------
    responses_ : the names of the outputs.
    categories_ : the levels of each input that has some.
    correlation_, estimation_, link_, noise_, solver_ : what was given or chosen.
    splits_ : where a treed model divides its inputs, as dictionaries. Empty for any other model.
    theta_, tau2_, warps_, beta_, log_likelihood_ : those of the leading member, where the model is an average.
        With `fidelity`, they are those of the highest level's runs alone.
    fidelity_levels_ : each level's points, runs and learned factor, from the roughest. Empty without `fidelity`.
        Where y had columns, each of these is a list.
    surface_correlations_, noise_correlations_ : of a joint fit, with a row and a column for each response. The attributes above
        are then those of the separate models that it starts from.
    """

    def __init__(
        self,
        *,
        correlation: str = "auto",
        estimation: str = "auto",
        link: str = "auto",
        lower_bound: float | None = None,
        upper_bound: float | None = None,
        monotone: Mapping[str, str] | None = None,
        trend: str = "constant",
        noise: str = "auto",
        warp: str = "auto",
        partition: str = "none",
        solver: str = "auto",
        neighbours: int | None = None,
        taper: float | Sequence[float] | None = None,
        gradient_method: str = "auto",
        step: Sequence[float] | None = None,
        theta: Sequence[float] | None = None,
        warps: Sequence[float] | None = None,
        tau2: float | None = None,
        shape: float | None = None,
        beta: Sequence[float] | None = None,
        reml: bool = False,
        log_response: bool = False,
        fidelity: str | int | None = None,
        starts: int | None = None,
        seed: int = 1,
        joint: bool = False,
        kinds: Mapping[str | int, Any] | None = None,
        device: str = "auto",
        threads: int | None = None,
        precision: str = "double",
        tolerance: float | None = None,
    ) -> None:
        self.correlation = correlation
        self.estimation = estimation
        self.link = link
        self.lower_bound = lower_bound
        self.upper_bound = upper_bound
        self.monotone = monotone
        self.trend = trend
        self.noise = noise
        self.warp = warp
        self.partition = partition
        self.solver = solver
        self.neighbours = neighbours
        self.taper = taper
        self.gradient_method = gradient_method
        self.step = step
        self.theta = theta
        self.warps = warps
        self.tau2 = tau2
        self.shape = shape
        self.beta = beta
        self.reml = reml
        self.log_response = log_response
        self.fidelity = fidelity
        self.starts = starts
        self.seed = seed
        self.joint = joint
        self.kinds = kinds
        self.device = device
        self.threads = threads
        self.precision = precision
        self.tolerance = tolerance

    def fit(
        self,
        X: Any,
        y: Any,
        *,
        variance: Any = None,
        replications: Any = None,
        standard_error: Any = None,
        streams: Any = None,
        gradients: Any = None,
    ) -> Self:
        """
        Fits a model to each column of y. A row is one run, unless y holds means: then give their runs' `variance` and
        `replications`, or their `standard_error`. Runs with the same label in `streams` used common random numbers.
        `gradients` holds each run's derivatives by the inputs.
        """
        table = Table(X)
        inputs = inputs_of(table, self.kinds)
        extras = {"variance": variance, "replications": replications, "standard_error": standard_error}
        runs = runs_of(inputs, table, y, joint=self.joint, streams=streams, gradients=gradients, **extras)
        if table.length == 1:
            raise BadInputError("A fit needs runs at several settings, and X has only one sample.")
        options = {**self._options(), "fidelity": column_of(self.fidelity, inputs, table, self.kinds)}
        fitted = _fitted.make("fit", {**self._computing(), **runs.fields, "options": options}, runs.arrays, inputs)
        return self._adopt(fitted, runs.is_vector, has_names=table.names is not None)

    def updated(self, X: Any, y: Any, **extras: Any) -> Self:
        """A new model of the old runs and these, which keeps the parameters and so needs no search. It takes what `fit` does."""
        model = self._model
        table = self._table(Table(X), model.columns)
        runs = runs_of(model.columns, table, y, model.responses, joint=model.correlations is not None, **extras)
        fitted = model.updated({**self._computing(), **runs.fields}, runs.arrays)
        return copy.copy(self)._adopt(fitted, self._is_vector, hasattr(self, "feature_names_in_"))

    def save(self, path: FilePath) -> None:
        """Writes the model file that the command reads. An old file is replaced only once the new one is whole."""
        self._call("save", {"path": os.path.abspath(path)})

    def export(self, path: FilePath, level: float = 0.95) -> None:
        """Writes the model as .onnx, or as an .xlsx workbook of live formulas with an interval of this level."""
        self._call("export", {"path": os.path.abspath(path), "level": level})

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = True
        return tags

    def _options(self) -> dict[str, Any]:
        names = [name for name in StochasticKriging._get_param_names() if name not in _NOT_FIT_OPTIONS]
        options = {name: getattr(self, name) for name in names}
        if self.taper is not None:
            options["taper"] = np.atleast_1d(self.taper)
        return options

    def _adopt(self, fitted: Fitted, is_vector: bool, has_names: bool) -> Self:
        self._fitted, self._is_vector = fitted, is_vector
        self.n_features_in_ = len(fitted.columns)
        if has_names:
            self.feature_names_in_ = np.array([each.name for each in fitted.columns], dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        self.responses_ = list(fitted.responses)
        self.categories_ = {each.name: list(each.levels) for each in fitted.inputs if each.levels}
        for name in fitted.summaries[0]:
            values = [_attribute(fitted, name, each[name]) for each in fitted.summaries]
            setattr(self, f"{name}_", values[0] if is_vector else values)
        for name in ("surface", "noise"):
            if fitted.correlations is not None:
                setattr(self, f"{name}_correlations_", np.array(fitted.correlations[name]))
            elif hasattr(self, f"{name}_correlations_"):
                delattr(self, f"{name}_correlations_")
        return self


def _attribute(fitted: Fitted, name: str, value: Any) -> Any:
    if name == "fidelity_levels":
        return [FidelityLevel.read(fitted.fidelity, level) for level in value] if fitted.fidelity else []
    return np.array(value) if isinstance(value, list) and name != "splits" else value


def load(path: FilePath, response: str | None = None, **options: Any) -> StochasticKriging:
    """Opens a model file: all its responses, or the one that is named. `options` are such as `device`."""
    model = StochasticKriging(**options)
    fitted = _fitted.make("load", {"threads": model._computing()["threads"], "path": os.path.abspath(path), "response": response})
    saved = {name: fitted.options[name] for name in model._options() if name not in options}
    model.set_params(**saved, joint=fitted.correlations is not None and len(fitted.responses) > 1)
    return model._adopt(fitted, len(fitted.responses) == 1, has_names=True)


def sweep(X: Any, y: Any, theta: Any, tau2: Any = None, **options: Any) -> Numbers:
    """
    The log-likelihood at each row of `theta`, which has a column for each input. τ² is maximised for each row, unless `tau2`
    gives it. `options` are those of StochasticKriging and of its `fit`. The automatic correlation is the Gaussian here.
    """
    extras = {name: options.pop(name) for name in _KINDS_OF_RUN if name in options}
    model, table = StochasticKriging(**options), Table(X)
    if model.joint:
        raise BadInputError("A sweep gives the likelihood of one response's own model. Leave out joint.")
    runs = runs_of(inputs_of(table, model.kinds), table, y, **extras)
    if len(runs.fields["responses"]) > 1:
        raise BadInputError("A sweep takes one response, and y has several.")
    rows = as_numbers("theta", np.asarray(in_order("theta", theta, runs.fields["inputs"])))
    if rows.shape[1:] != (table.width,) and (rows.ndim, table.width) != (1, 1):
        raise BadInputError(f"theta has the shape {rows.shape}; it needs rows of {table.width}, one for each input.")
    arrays = {**runs.arrays, "theta": rows}
    if tau2 is not None:
        arrays["tau2"] = np.broadcast_to(as_numbers("tau2", np.asarray(tau2)), len(rows))
    fields = {**model._computing(), **runs.fields, "options": model._options(), "rows": len(rows)}
    return _engine.current().call("sweep", fields, arrays).numbers("log_likelihood")


def devices() -> list[dict[str, Any]]:
    """The processors and GPUs that `device` can name."""
    return list(_engine.current().call("devices", {}).result)
