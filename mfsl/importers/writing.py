"""Writes a benchmark instance as .mfs text."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from mfsl.importers.reading import Instance, Step


def write(shop: Instance, kind: str, name: str, objective: str) -> Iterator[str]:
    """A flexible shop has machines in one factory. In the others, each machine is a factory."""
    yield f"{kind} {name}\n" if not name[0].isdigit() else f'{kind} "{name}"\n'
    is_flexible = any(len(step) > 1 for job in shop.jobs for step in job)
    yield from (f"{'machine' if is_flexible else 'factory'} m{machine}" for machine in range(shop.machines))
    yield ""
    if kind == "chain":
        yield from (f"lane m{a[0][0]} -> m{b[0][0]} {{ time 0 }}" for a, b in pairwise(shop.jobs[0]))
        yield "batch alone { capacity 1 }"
    elif not is_flexible:
        yield "lane * -> * { time 0 }"
    if objective == "tardiness":
        yield "\n# Jobs are due at 1.3 times their own work. The first fifth weigh 4, the last 1, the rest 2.\n"
    else:
        yield f"costs {{ {objective} 1 }}\n"
    fifth = round(len(shop.jobs) / 5)
    for index, steps in enumerate(shop.jobs):
        yield f"job j{index + 1} {{"
        if objective == "tardiness":
            work = sum(min(time for _, time in step) for step in steps)
            rate = 4 if index < fifth else 1 if index >= len(shop.jobs) - fifth else 2
            yield f"  due {13 * work // 10}  tardiness {rate}"
        yield f"  route {' -> '.join(map(_step, steps))}\n}}"


def _step(step: Step) -> str:
    options = " or ".join(f"m{machine} {{ time {time} }}" for machine, time in step)
    return f"({options})" if len(step) > 1 else options
