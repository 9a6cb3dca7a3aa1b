"""The messages that pass between the package and the engine. docs/python.md describes them."""

import json
import os
import struct
from collections.abc import Mapping
from dataclasses import dataclass
from io import FileIO
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import BadInputError, EngineError

PROTOCOL = 1

Numbers = NDArray[np.float64]
Arrays = Mapping[str, Numbers | bytes]

_GREETING = b"skgpu-engine "
_MARK = b"SKGP"
_PREFIX = struct.Struct("<4sIq")

# A script that wraps the engine may print before it starts.
_MOST_STRAY_BYTES = 1 << 16


@dataclass(frozen=True)
class Message:
    """What the engine sent about one request."""

    request: int
    header: dict[str, Any]
    arrays: dict[str, NDArray[np.uint8]]

    @property
    def result(self) -> Any:
        return self.header["result"]

    def numbers(self, name: str) -> Numbers:
        return self.arrays[name].view(np.float64)


def encode(request: int, header: Mapping[str, Any], arrays: Arrays | None = None) -> list[memoryview]:
    """The pieces to write. An array that is laid out as the engine needs is not copied."""
    blocks = {name: _bytes_of(array) for name, array in (arrays or {}).items()}
    lengths = {name: len(block) for name, block in blocks.items()}
    try:
        text = json.dumps({**header, "arrays": lengths}, default=_plain, allow_nan=False).encode()
    except ValueError:
        raise BadInputError("An option or a bound is NaN or infinite. Give a finite number, or leave it out.") from None
    return [memoryview(_PREFIX.pack(_MARK, len(text), request) + text), *blocks.values()]


def write(stream: FileIO, pieces: list[memoryview]) -> None:
    for piece in pieces:
        while piece:
            piece = piece[stream.write(piece) :]


def read_greeting(stream: FileIO) -> None:
    """Checks that the engine speaks this package's protocol."""
    received = b""
    while _GREETING not in received:
        line = stream.readline(_MOST_STRAY_BYTES)
        received += line
        if not line or len(received) > _MOST_STRAY_BYTES:
            raise EOFError
    protocol, _, release = received.partition(_GREETING)[2].decode(errors="replace").strip().partition(" ")
    if protocol != str(PROTOCOL):
        raise EngineError(
            f"is release {release}, with protocol {protocol}, and this package needs protocol {PROTOCOL}. "
            "Install both from the same release."
        )


def read(stream: FileIO) -> Message:
    mark, length, request = _PREFIX.unpack(_read_bytes(stream, _PREFIX.size).data)
    if mark != _MARK:
        raise EngineError("printed something that is no reply.")
    header = json.loads(_read_bytes(stream, length).tobytes())
    return Message(request, header, {name: _read_bytes(stream, size) for name, size in header["arrays"].items()})


def _read_bytes(stream: FileIO, size: int) -> NDArray[np.uint8]:
    block = np.empty(size, np.uint8)
    rest = block.data
    while rest:
        count = stream.readinto(rest)
        if not count:
            raise EOFError
        rest = rest[count:]
    return block


def _bytes_of(array: Numbers | bytes) -> memoryview:
    if isinstance(array, bytes):
        return memoryview(array)
    return np.ascontiguousarray(array, np.float64).reshape(-1).view(np.uint8).data


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"{value!r} cannot be the value of an option.")
