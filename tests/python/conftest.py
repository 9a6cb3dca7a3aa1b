import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import skgpu

ROOT = Path(__file__).resolve().parents[2]

# 'dotnet test' names the engine that it has built. Plain pytest takes that of 'dotnet build'.
os.environ.setdefault("SKGPU_ENGINE", str(ROOT / "src/SkGpu.Cli/bin/Debug/net10.0/SkGpu.Cli"))
os.environ["PYTHONPATH"] = str(ROOT / "src/python")

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="It needs Unix's signals or fork.")


def cost(x, y):
    return 4 + np.sin(4 * x) + 0.3 * (y - 3) ** 2


def command(*words):
    """What the skgpu command prints."""
    done = subprocess.run([os.environ["SKGPU_ENGINE"], *map(str, words)], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def table(text):
    return np.genfromtxt(io.StringIO(text), delimiter=",", names=True, dtype=None, encoding="utf-8", deletechars="")


@pytest.fixture(scope="session")
def runs():
    """Four noisy runs of `cost` at each of 25 settings."""
    random = np.random.default_rng(1)
    X = np.repeat([[x, y] for x in np.linspace(0, 1, 5) for y in np.linspace(2, 5, 5)], 4, axis=0)
    return X, cost(*X.T) + random.normal(0, 0.05, len(X))


@pytest.fixture(scope="session")
def model(runs):
    return skgpu.StochasticKriging().fit(*runs)


@pytest.fixture(scope="session")
def points():
    return np.random.default_rng(2).uniform([0, 2], [1, 5], (40, 2))
