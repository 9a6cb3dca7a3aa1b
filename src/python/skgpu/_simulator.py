"""Makes the runs that a study asks for, with the user's function."""

import math
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor, Future
from typing import Any

import numpy as np

from ._engine import Answer
from ._errors import BadInputError
from ._inputs import Input, decode


class Simulator:
    """Without an executor the function runs on the caller's thread, where Ctrl-C and a debugger reach it."""

    def __init__(
        self,
        function: Callable[..., Any],
        inputs: Sequence[Input],
        responses: Sequence[str] | None,
        executor: Executor | None,
        joint: bool,
    ) -> None:
        self._function = function
        self._inputs = inputs
        self._responses = responses
        self._executor = executor
        self._joint = joint
        self._pending: set[Future[Any]] = set()
        self.first_error: BaseException | None = None

    def __call__(self, question: Mapping[str, Any], answer: Answer) -> None:
        arguments = {**decode(self._inputs, question["inputs"]), "seed": question["seed"]}
        if self._executor is None:
            answer(self._outcome(lambda: self._function(**arguments), Exception))
            return

        def finish(future: Future[Any]) -> None:
            self._pending.discard(future)
            answer(self._outcome(future.result, BaseException))

        future = self._executor.submit(self._function, **arguments)
        self._pending.add(future)
        future.add_done_callback(finish)

    def cancel(self) -> None:
        """Withdraws the runs that have not begun."""
        for future in self._pending.copy():
            future.cancel()

    def _outcome(self, run: Callable[[], Any], fails_the_run: type[BaseException]) -> dict[str, Any]:
        try:
            return {"outputs": self._outputs(run())}
        except fails_the_run as error:
            self.first_error = self.first_error or error
            return {"failure": f"{type(error).__name__}: {error}".encode(errors="replace").decode()}

    def _outputs(self, result: Any) -> list[float | None]:
        """A joint study's run may leave responses out, and those are None."""
        names = self._responses
        if any(name in getattr(result, "_fields", ()) for name in names or ()):
            result = result._asdict()
        if hasattr(result, "keys"):
            has_enough = any if self._joint else all
            if names is None or not has_enough(name in result for name in names):
                found = list(result.keys())
                raise BadInputError(f"The function returned {found}. Name those to model in `response`, which is {names}.")
            result = list(map(dict(result).get, names))
        if result is None:
            raise BadInputError("The function returned None; it must return a number.")
        outputs = [math.nan if value is None else float(value) for value in np.ravel(result)]
        if names is None and len(outputs) > 1:
            raise BadInputError(f"The function returned {len(outputs)} numbers. Return one, or name them all in `response`.")
        if not all(math.isfinite(value) or (self._joint and math.isnan(value)) for value in outputs):
            raise BadInputError(f"The function returned {result}, which is not finite.")
        return [None if math.isnan(value) else value for value in outputs]
