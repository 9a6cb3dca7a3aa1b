"""Stochastic kriging: metamodels of slow, noisy simulations. The SkGpu engine does the work, in a child process."""

from ._errors import BadInputError, DeviceError, EngineError, NumericalError, SkGpuError, SkGpuWarning
from ._estimator import StochasticKriging, devices, load, sweep
from ._fidelity import FidelityLevel
from ._results import Accuracy, Estimate, Optimum, Propagation, Rival, Sensitivity, Setting, Suggestion
from ._study import Study, design, optimize, study

__version__ = "0.1.0"

__all__ = [
    "Accuracy",
    "BadInputError",
    "DeviceError",
    "EngineError",
    "Estimate",
    "FidelityLevel",
    "NumericalError",
    "Optimum",
    "Propagation",
    "Rival",
    "Sensitivity",
    "Setting",
    "SkGpuError",
    "SkGpuWarning",
    "StochasticKriging",
    "Study",
    "Suggestion",
    "design",
    "devices",
    "load",
    "optimize",
    "study",
    "sweep",
]

# Tracebacks then show the public names.
for _name in __all__:
    globals()[_name].__module__ = __name__
