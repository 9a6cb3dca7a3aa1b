"""The child process, and what can befall it."""

import gc
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import skgpu
from conftest import ROOT, command, posix_only
from numpy.testing import assert_array_equal
from skgpu import _engine


def endless_fit():
    X = np.random.default_rng(1).random((3000, 8))
    skgpu.StochasticKriging(estimation="ml", starts=1000, threads=1).fit(X, np.sin(9 * X).sum(axis=1))


def script(folder, body):
    path = folder / "skgpu"
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)


def has_ended(process):
    """A process whose parent has gone may stay as a zombie."""
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(process)], capture_output=True, text=True, check=False).stdout
    return state.strip()[:1] in ("", "Z")


def test_the_package_has_the_version_of_the_engine():
    project = tomllib.loads((ROOT / "src/python/pyproject.toml").read_text())["project"]
    assert skgpu.__version__ == project["version"] == command("--version").split("+")[0].strip()


def test_threads_get_their_own_answers(model, points):
    with ThreadPoolExecutor(8) as threads:
        answers = list(threads.map(lambda row: model.predict(points[: row + 1])[row], range(len(points))))
    assert_array_equal(answers, model.predict(points))


@posix_only
def test_ctrl_c_stops_a_fit_and_spares_the_engine(model, points):
    engine, expected = _engine.current(), model.predict(points)
    meanwhile = []

    def interrupt():
        meanwhile.append(model.predict(points))
        os.kill(os.getpid(), signal.SIGINT)

    # A shell starts a background job with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.2, interrupt).start()
        endless_fit()
    assert_array_equal([*meanwhile, model.predict(points)], [expected, expected])
    assert _engine.current() is engine
    assert os.getpgid(engine.process.pid) != os.getpgid(0)


def test_a_model_that_is_collected_leaves_the_engine(runs, points):
    model = skgpu.StochasticKriging(correlation="gaussian", theta=[2, 0.1], tau2=1).fit(*runs)
    request = ("predict", {"model": model._fitted._lease.number}, {"points": points})
    assert len(_engine.current().call(*request).numbers("mean")) == len(points)
    del model
    gc.collect()
    with pytest.raises(skgpu.EngineError, match="no such model"):
        _engine.current().call(*request)


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_has_an_engine_of_its_own(model, points):
    engine, context = _engine.current(), multiprocessing.get_context("fork")
    results = context.SimpleQueue()
    child = context.Process(target=lambda: results.put((model.predict(points), _engine.current().process.pid)))
    child.start()
    child.join()
    assert child.exitcode == 0
    predicted, process = results.get()
    assert_array_equal(predicted, model.predict(points))
    assert _engine.current() is engine and process != engine.process.pid


@posix_only
def test_the_engine_ends_with_a_parent_that_is_killed_though_a_fork_lives_on():
    code = """
import os, skgpu, sys
skgpu.design({"x": (0, 1)}, 1)
engine = skgpu._engine.current().process.pid
if os.fork():
    os.kill(os.getpid(), 9)
print(engine, flush=True)
sys.stdin.read()
"""
    with subprocess.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        engine, deadline = int(parent.stdout.readline()), time.monotonic() + 60
        while not has_ended(engine):
            assert time.monotonic() < deadline
            time.sleep(0.05)


@posix_only
def test_what_is_printed_before_the_greeting_is_passed_over(tmp_path):
    engine = _engine.Engine(script(tmp_path, 'printf "Loading modules\\nwait..."; exec "$SKGPU_ENGINE" "$@"'))
    with pytest.raises(skgpu.BadInputError, match="cannot do 'dance'"):
        engine.call("dance", {})
    engine.close()
    assert engine.process.returncode == 0


@posix_only
@pytest.mark.parametrize(
    ("body", "phrase"),
    [
        ("echo 'skgpu-engine 99 7.0.0'; exec cat", "release 7.0.0, with protocol 99"),
        ("echo \"error: 'engine' is not a command.\" >&2; exit 2", "status 2.*from before this package.*is not a command"),
        ("echo 'skgpu-engine 1 0.1.0'; echo 'a line of something else'; exec cat", "no reply"),
    ],
)
def test_a_wrong_program_is_named(tmp_path, body, phrase):
    with pytest.raises(skgpu.EngineError, match=phrase):
        _engine.Engine(script(tmp_path, body)).call("devices", {})


@posix_only
def test_the_engine_is_sought_in_the_wheel_and_then_on_the_path(tmp_path, monkeypatch):
    monkeypatch.delenv("SKGPU_ENGINE")
    monkeypatch.setattr(sys, "path", [str(tmp_path)])
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(skgpu.EngineError, match="no skgpu on the PATH"):
        _engine.find_program()
    assert script(tmp_path, "") == _engine.find_program()
    (tmp_path / "wheel").mkdir()
    (tmp_path / "wheel/skgpu_engine.py").write_text("PROGRAM = 'carried'")
    sys.path.append(str(tmp_path / "wheel"))
    assert _engine.find_program() == "carried"
    del sys.modules["skgpu_engine"]


def test_models_outlive_an_engine_that_dies(model, points):
    expected = model.predict(points)
    threading.Timer(0.2, _engine.current().process.kill).start()
    with pytest.raises(skgpu.EngineError, match="ended"):
        endless_fit()
    assert_array_equal(model.predict(points), expected)
