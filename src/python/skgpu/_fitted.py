"""A fitted model, which belongs to no engine."""

from collections.abc import Mapping, Sequence
from typing import Any

from . import _engine
from ._engine import Lease
from ._inputs import Input
from ._wire import Arrays, Message


class Fitted:
    """
    Holds the model's file, and gives it to any engine that lacks it: after unpickling, after a fork, or when one has ended.
    It never changes, so copies and threads may share it.
    """

    correlations: dict[str, Any] | None = None
    """Among the surfaces and among the noises, where the responses were fitted jointly."""

    def __init__(self, lease: Lease, reply: Message, description: Mapping[str, Any], inputs: Sequence[Input]) -> None:
        self._lease: Lease | None = lease
        self._file = reply.arrays["file"].tobytes()
        self.responses: list[str] = description["responses"]
        self.options: dict[str, Any] = description["options"]
        self.summaries: list[dict[str, Any]] = description["summaries"]
        self.correlations = description["correlations"]
        self.columns = list(map(Input.from_engine, description["inputs"], description["kinds"]))
        if inputs:
            self.columns = list(map(Input.with_objects_of, self.columns, inputs))
        # Runs have all the columns. A point has the inputs, which leave out the level of fidelity.
        self.fidelity = next((each for each in self.columns if each.name == self.options["fidelity"]), None)
        self.inputs = [each for each in self.columns if each is not self.fidelity]

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_lease": None}

    def call(self, operation: str, fields: Mapping[str, Any], arrays: Arrays | None = None) -> Message:
        lease = self._restored(fields)
        return lease.engine.call(operation, {**fields, "model": lease.number}, arrays)

    def updated(self, fields: Mapping[str, Any], arrays: Arrays) -> "Fitted":
        old = self._restored(fields)
        lease = old.engine.lease()
        reply = lease.engine.call("update", {**fields, "model": old.number}, arrays, lease)
        return Fitted(lease, reply, reply.result, self.columns)

    def _restored(self, fields: Mapping[str, Any]) -> Lease:
        engine, lease = _engine.current(), self._lease
        if lease is None or lease.engine is not engine:
            lease = engine.lease()
            engine.call("restore", {"threads": fields["threads"]}, {"file": self._file}, lease)
            self._lease = lease
        return lease


def make(operation: str, fields: Mapping[str, Any], arrays: Arrays | None = None, inputs: Sequence[Input] = ()) -> Fitted:
    """The model that a request gives."""
    lease = _engine.current().lease()
    reply = lease.engine.call(operation, fields, arrays, lease)
    return Fitted(lease, reply, reply.result, inputs)
