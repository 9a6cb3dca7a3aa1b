#!/usr/bin/env python3
"""Two decisions under a constraint, with their true means. Run it to find each optimum again, by brute force.

A setting is a tuple with a value for each input. The simulators are in simulators.c, which needs a C compiler, `cc`.
"""
import atexit
import functools
import itertools
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

Setting = tuple[int | float | str, ...]

# The truth's seeds start beyond the 31 bits of a study's, so the two share no run.
TRUTH_SEED = 1 << 32
TRUTH_RUNS = 32_768


class Means(NamedTuple):
    cost: float
    constrained: float
    cost_error: float
    constrained_error: float


@dataclass(frozen=True)
class Input:
    """A number from `lower` to `upper`, or a category with `levels`."""

    name: str
    lower: float = 0
    upper: float = 0
    whole: bool = False
    levels: tuple[str, ...] = ()

    @property
    def bounds(self) -> str:
        values = "|".join(self.levels) or f"{self.lower}:{self.upper}" + (":int" if self.whole else "")
        return f"{self.name}={values}"

    def grid(self) -> Sequence[int | float | str]:
        if self.whole:
            return range(int(self.lower), int(self.upper) + 1)
        return self.levels or [round(self.lower + (self.upper - self.lower) * step / 800, 9) for step in range(801)]


@functools.cache
def program() -> Path:
    folder = Path(tempfile.mkdtemp(prefix="skgpu-decisions-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    subprocess.run(["cc", "-O2", "-o", folder / "simulators", Path(__file__).with_name("simulators.c"), "-lm"], check=True)
    return folder / "simulators"


@dataclass(frozen=True)
class Problem:
    """The least mean cost at which the mean of `output` is at least `limit`, or at most if not `at_least`."""

    name: str
    inputs: tuple[Input, ...]
    output: str
    at_least: bool
    limit: float
    optimum: Setting
    """What `brute_force` finds."""
    input_constraints: tuple[str, ...] = ()
    allows: Callable[[Setting], bool] = lambda setting: True
    """Whether a setting meets the `input_constraints`."""

    @property
    def bounds(self) -> str:
        return ",".join(each.bounds for each in self.inputs)

    @property
    def constraint(self) -> str:
        return f"{self.output}{'>=' if self.at_least else '<='}{self.limit}"

    @property
    def command(self) -> list[str]:
        """The simulator, for `skgpu run`."""
        return [str(program()), self.name, *(f"{{{each.name}}}" for each in self.inputs), "{seed}"]

    def slack(self, value: float) -> float:
        """Not negative where the constraint holds."""
        return value - self.limit if self.at_least else self.limit - value

    def means(self, requests: Sequence[tuple[Setting, int]], runs: int) -> list[Means]:
        """For each setting and first seed, the means of so many runs."""
        lines = "".join(f"{self.name} {' '.join(map(str, setting))} {seed} {runs}\n" for setting, seed in requests)
        done = subprocess.run([program(), "-"], input=lines, stdout=subprocess.PIPE, text=True, check=True)
        return [Means(*map(float, line.split(","))) for line in done.stdout.splitlines()]

    def simulate(self, setting: Setting, seed: int) -> tuple[float, float]:
        """One run: its cost, and its `output`."""
        return self.means([(setting, seed)], 1)[0][:2]

    def truth(self, setting: Setting) -> Means:
        """All settings meet the same random numbers, so their differences are more exact than the errors say."""
        return self.means([(setting, TRUTH_SEED)], TRUTH_RUNS)[0]

    def brute_force(self) -> Setting:
        """Races every setting of a fine grid. One drops out when it is clearly infeasible, or dearer than a feasible one."""
        settings = list(filter(self.allows, itertools.product(*(each.grid() for each in self.inputs))))
        for runs in (8, 32, 128, 512, 2048, 8192, TRUTH_RUNS):
            errors = 0 if runs == TRUTH_RUNS else 3
            means = self.means([(setting, TRUTH_SEED) for setting in settings], runs)
            least = min(each.cost + errors * each.cost_error for each in means
                        if self.slack(each.constrained) >= errors * each.constrained_error)
            settings = [setting for setting, each in zip(settings, means)
                        if self.slack(each.constrained) >= -errors * each.constrained_error
                        and each.cost - errors * each.cost_error <= least]
        return settings[0]


CALL_CENTRE = Problem(
    "call-centre",
    (Input("staff", 8, 20, whole=True), Input("speed", 0.6, 1.4), Input("policy", levels=("fifo", "priority", "lifo"))),
    output="sl", at_least=True, limit=0.8, optimum=(14, 0.808, "priority"))

INVENTORY = Problem(
    "inventory",
    (Input("reorder", 0, 100, whole=True), Input("up_to", 20, 150, whole=True)),
    output="short", at_least=False, limit=0.02, optimum=(48, 82),
    input_constraints=("reorder<=up_to",), allows=lambda setting: float(setting[0]) <= float(setting[1]))

PROBLEMS = (CALL_CENTRE, INVENTORY)

if __name__ == "__main__":
    for problem in PROBLEMS:
        found = problem.brute_force()
        print(f"{problem.name}: {found}, with {problem.truth(found)}. Recorded: {problem.optimum}", flush=True)
