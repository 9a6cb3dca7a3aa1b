"""The child process that does the work. Each Python process has one, which starts when it is first needed."""

import atexit
import contextlib
import importlib
import importlib.util
import itertools
import os
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
import weakref
from collections.abc import Callable, Mapping
from io import FileIO
from typing import Any, cast

from . import _wire
from ._errors import BY_NAME, EngineError, warn
from ._wire import Arrays, Message

# A wait without a limit is deaf to Ctrl-C on Windows, and to a notebook's interrupt.
_POLL_SECONDS = 0.1
_PATIENCE_SECONDS = 3.0
_PIPE_BYTES = 1 << 20
_LONGEST_FAREWELL = 2000

Answer = Callable[[Mapping[str, Any]], None]
Listener = Callable[[Any, Answer], None]


def find_program() -> str:
    """The engine that SKGPU_ENGINE names, else the one in the wheel, else the skgpu on the PATH."""
    named = os.environ.get("SKGPU_ENGINE")
    if not named and importlib.util.find_spec("skgpu_engine"):
        return str(importlib.import_module("skgpu_engine").PROGRAM)
    found = shutil.which(named or "skgpu")
    if found is None and named:
        raise EngineError(f"SKGPU_ENGINE is {named!r}, which is not a program.")
    if found is None:
        raise EngineError(
            "This copy of the package carries no engine, and there is no skgpu on the PATH. "
            "Install the wheel for this system, or the skgpu command."
        )
    return os.path.abspath(found)


class Lease:
    """A request's number. The engine keeps the models that the request made for as long as this object lives."""

    def __init__(self, engine: "Engine", number: int) -> None:
        self.engine = engine
        self.number = number
        weakref.finalize(self, engine.drop, number)


class Engine:
    """
    One thread writes to the engine and another reads from it. A caller only waits on a queue, so Ctrl-C never cuts a message
    short, and any number of threads may call at once.
    """

    def __init__(self, program: str) -> None:
        self._program = program
        self._numbers = itertools.count(1)
        self._outbox: queue.SimpleQueue[list[memoryview] | None] = queue.SimpleQueue()
        self._inboxes: dict[int, queue.SimpleQueue[Message]] = {}
        self._greeted = threading.Event()
        self._failure: str | None = None
        self._printed = tempfile.TemporaryFile()  # noqa: SIM115 (it lasts as long as the process)
        try:
            self.process = self._start()
        except OSError as error:
            self._printed.close()
            raise EngineError(f"The engine {program} cannot be started: {error.strerror}.") from error
        self._input = cast(FileIO, self.process.stdin)
        self._output = cast(FileIO, self.process.stdout)
        _widen(self._input)
        _widen(self._output)
        threading.Thread(target=self._write, name="skgpu-writer", daemon=True).start()
        threading.Thread(target=self._read, name="skgpu-reader", daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._failure is None and self.process.poll() is None

    def lease(self) -> Lease:
        return Lease(self, next(self._numbers))

    def call(
        self,
        operation: str,
        fields: Mapping[str, Any],
        arrays: Arrays | None = None,
        lease: Lease | None = None,
        listener: Listener | None = None,
    ) -> Message:
        """Makes a request and waits for its reply. The listener gets the engine's questions, on this thread."""
        number = lease.number if lease else next(self._numbers)
        request = _wire.encode(number, {**fields, "operation": operation}, arrays)
        inbox = self._inboxes[number] = queue.SimpleQueue()
        try:
            self._outbox.put(request)
            reply = self._await(inbox)
            while "notice" in reply.header:
                warn(reply.header["notice"])
                reply = self._await(inbox)
            while listener and "question" in reply.header:
                listener(reply.header["question"], self._answerer(reply))
                reply = self._await(inbox)
        except BaseException:
            self.drop(number)
            if listener:
                self._let_unwind(inbox)
            raise
        finally:
            del self._inboxes[number]
        if "error" in reply.header:
            raise BY_NAME.get(reply.header["error"], EngineError)(reply.header["message"])
        for warning in reply.header["warnings"]:
            warn(warning["message"], warning["kind"])
        return reply

    def drop(self, number: int) -> None:
        """Stops a request, and frees what it made. The collector may call this at any moment, so it takes no lock."""
        self._outbox.put(_wire.encode(number, {"operation": "drop"}))

    def close(self) -> None:
        """The engine ends when its input does, as it also does if this process is killed."""
        self._outbox.put(None)
        self._await_exit()

    def abandon(self) -> None:
        """For a forked child. Its copies of the pipes would keep the parent's engine alive."""
        self._failure = "The engine belongs to the parent process."
        self.process.returncode = 0
        self._input.close()
        self._output.close()

    def _start(self) -> subprocess.Popen[bytes]:
        # In a group of its own, the engine does not get the terminal's Ctrl-C. Nor does it hold the user's folder.
        flags = 0
        if sys.platform == "win32":
            flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
        return subprocess.Popen(
            [self._program, "engine"],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._printed,
            cwd=os.path.dirname(self._program),
            start_new_session=True,
            creationflags=flags,
        )

    def _answerer(self, question: Message) -> Answer:
        address = {"operation": "answer", "number": question.header["number"]}
        return lambda answer: self._outbox.put(_wire.encode(question.request, {**answer, **address}))

    def _await(self, inbox: queue.SimpleQueue[Message]) -> Message:
        while self._failure is None or not inbox.empty():
            with contextlib.suppress(queue.Empty):
                return inbox.get(timeout=_POLL_SECONDS)
        raise EngineError(self._failure)

    def _let_unwind(self, inbox: queue.SimpleQueue[Message]) -> None:
        """A study that was stopped must let go of its log before it can be resumed."""
        with contextlib.suppress(queue.Empty):
            while self.is_alive and "question" in inbox.get(timeout=_PATIENCE_SECONDS).header:
                pass

    def _write(self) -> None:
        self._greeted.wait()
        with contextlib.suppress(OSError), self._input:
            while self._failure is None and (pieces := self._outbox.get()) is not None:
                _wire.write(self._input, pieces)
                del pieces

    def _read(self) -> None:
        try:
            _wire.read_greeting(self._output)
            self._greeted.set()
            while True:
                self._deliver(_wire.read(self._output))
        except EOFError:
            fault = self._describe_end()
        except Exception as error:  # noqa: BLE001 (whatever it is, the callers must not wait for ever)
            fault = str(error) if isinstance(error, EngineError) else f"sent a reply that cannot be read: {error!r}."
            self.process.kill()
            self.process.wait()
        self._failure = f"The engine {self._program} {fault}"
        self._greeted.set()
        self._outbox.put(None)
        self._output.close()
        self._printed.close()

    def _deliver(self, message: Message) -> None:
        if inbox := self._inboxes.get(message.request):
            inbox.put(message)

    def _await_exit(self) -> int:
        try:
            return self.process.wait(_PATIENCE_SECONDS)
        except subprocess.TimeoutExpired:
            self.process.kill()
            return self.process.wait()

    def _describe_end(self) -> str:
        status = self._await_exit()
        self._printed.seek(max(0, self._printed.seek(0, os.SEEK_END) - _LONGEST_FAREWELL))
        farewell = self._printed.read().decode(errors="replace").strip()
        how = f"was ended by signal {-status}." if status < 0 else f"ended with status {status}."
        if not self._greeted.is_set():
            how += " It never answered: it may be a release from before this package."
        return f"{how} It said: {farewell}" if farewell else how


def _widen(pipe: FileIO) -> None:
    """Large arrays pass faster with fewer turns between the two processes."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


_starting = threading.Lock()
_current: Engine | None = None


def current() -> Engine:
    """This process's engine. One that has ended is replaced."""
    global _current
    with _starting:
        if _current is None or not _current.is_alive:
            _current = Engine(find_program())
        return _current


@atexit.register
def _close() -> None:
    if _current is not None:
        _current.close()


def _forget_after_fork() -> None:
    global _current, _starting
    if _current is not None:
        _current.abandon()
    _current, _starting = None, threading.Lock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_forget_after_fork)
