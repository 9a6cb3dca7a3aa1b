"""How many fitters should a repair shop employ, and how fast should they work? A SimPy model, optimised by skgpu."""

from collections.abc import Generator
from random import Random

import simpy
import skgpu


def cost(fitters: int, speed: float, seed: int) -> float:
    """One day: 40 machines break down within 8 hours. Wages rise with speed, and each hour of a broken machine costs 10."""
    draws, day = Random(seed), simpy.Environment()
    crew = simpy.Resource(day, fitters)

    def machine(breakdown: float, work: float) -> Generator[simpy.Event, None, float]:
        yield day.timeout(breakdown)
        with crew.request() as turn:
            yield turn
            yield day.timeout(work / speed)
        return day.now - breakdown

    machines = [day.process(machine(draws.uniform(0, 8), draws.expovariate(1))) for _ in range(40)]
    day.run()
    return fitters * (40 + 15 * speed**2) + 10 * sum(each.value or 0 for each in machines)


study = skgpu.optimize(cost, {"fitters": range(2, 9), "speed": (1.0, 3.0)}, budget=120)
print(study.best)
