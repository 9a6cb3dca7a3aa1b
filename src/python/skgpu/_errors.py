"""The package's exceptions, and its warning."""

import inspect
import warnings


class SkGpuError(Exception):
    """The base of the package's own exceptions."""


class BadInputError(SkGpuError, ValueError):
    """The data, an option or a file cannot be used. The message names the place and the cause."""


class NumericalError(BadInputError):
    """The input is well formed, and the algebra fails on it. The message says which other choice avoids that."""


class DeviceError(SkGpuError, RuntimeError):
    """A device that was named is absent, or has failed."""


class EngineError(SkGpuError, RuntimeError):
    """The engine cannot be started, or has ended. The next call starts another, and no fitted model is lost."""


class SkGpuWarning(UserWarning):
    """A reason to doubt a result. `kind` is a word such as "extrapolation" or "poor-coverage"."""

    def __init__(self, message: str, kind: str = "data") -> None:
        super().__init__(message)
        self.kind = kind


BY_NAME: dict[str, type[Exception]] = {
    "input": BadInputError,
    "numerical": NumericalError,
    "device": DeviceError,
    "file": OSError,
    "memory": MemoryError,
}


def warn(message: str, kind: str = "data") -> None:
    """Warns at the first line outside this package."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level += 1
        frame = frame.f_back
    warnings.warn(SkGpuWarning(message, kind), stacklevel=level)
