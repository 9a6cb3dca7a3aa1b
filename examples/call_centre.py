"""One eight-hour day of a call centre.

    python3 call_centre.py STAFF RATE SPEED POLICY SEED

prints the day's cost, service level and mean wait as one JSON object.

    STAFF   the number of agents
    RATE    calls a minute
    SPEED   how fast agents work, where 1 is usual. Training buys speed, at a steep price
    POLICY  who is answered next: the longest waiting (fifo), the newest (lifo), or short calls first (priority)

Seven calls in ten are short, with a mean of 2 minutes; the others take 12. A caller's patience has a mean of 30 minutes.
The service level is the share of calls that are answered within a minute.
"""

import heapq
import json
import random
import sys
from typing import NamedTuple

DAY = 480
POLICIES = ("fifo", "priority", "lifo")


class Call(NamedTuple):
    arrival: float
    is_long: bool
    work: float
    patience: float


def calls_of_day(rate: float, seed: int) -> list[Call]:
    """One seed gives the same callers under every staffing, so settings can share random numbers."""
    stream = random.Random(seed)
    calls = []
    clock = stream.expovariate(rate)
    while clock < DAY:
        is_long = stream.random() < 0.3
        calls.append(Call(clock, is_long, stream.expovariate(1 / 12 if is_long else 1 / 2), stream.expovariate(1 / 30)))
        clock += stream.expovariate(rate)
    return calls


def rank(call: Call, policy: str) -> float:
    """Of the waiting calls, the one of least rank is answered."""
    if policy == "lifo":
        return -call.arrival
    return call.arrival + DAY * (policy == "priority" and call.is_long)


def day(staff: int, rate: float, speed: float, policy: str, seed: int) -> dict[str, float]:
    if policy not in POLICIES:
        raise ValueError(f"The policy is {policy!r}; it must be one of {', '.join(POLICIES)}.")
    coming = calls_of_day(rate, seed)[::-1]
    total = len(coming)
    waiting: list[tuple[float, Call]] = []
    free_at = [0.0] * int(staff)
    clock = waited = 0.0
    prompt = lost = 0
    while coming or waiting:
        clock = max(clock, free_at[0], 0.0 if waiting else coming[-1].arrival)
        while coming and coming[-1].arrival <= clock:
            arrived = coming.pop()
            heapq.heappush(waiting, (rank(arrived, policy), arrived))
        _, call = heapq.heappop(waiting)
        wait = clock - call.arrival
        waited += min(wait, call.patience)
        if wait > call.patience:
            lost += 1
        else:
            prompt += wait <= 1
            heapq.heapreplace(free_at, clock + call.work / speed)
    wages = staff * (120 + 80 * speed**4)
    return {"cost": wages + 5 * lost + 0.2 * waited, "sl": prompt / total, "wait": waited / total}


if __name__ == "__main__":
    if len(sys.argv) != 6:
        sys.exit(__doc__)
    print(json.dumps(day(int(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3]), sys.argv[4], int(sys.argv[5]))))
