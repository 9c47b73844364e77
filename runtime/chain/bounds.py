"""Lower bounds for chains. Each bounds the total cost."""

from __future__ import annotations

import numpy as np

from mfsl.compiler.chain.encoding import Encoding, fewest_groups, largest_group, lateness


def _heads_and_tails(code: Encoding) -> tuple[np.ndarray, np.ndarray]:
    """By job and factory: its work at the factories before, and at those after."""
    through = code.times.cumsum(axis=1)
    return through - code.times, through[:, -1:] - through


def completions_by_factory(code: Encoding) -> np.ndarray:
    """LBF2's terms: the k-th completion is after the least head, the k shortest steps and the least tail."""
    heads, tails = _heads_and_tails(code)
    ranks = heads.min(axis=0) + np.sort(code.times, axis=0).cumsum(axis=0) + tails.min(axis=0)
    alone = np.sort(code.times.sum(axis=1))
    found: np.ndarray = np.maximum(ranks.max(axis=1), alone) + code.travel.sum()
    return found


def flow_by_starts(code: Encoding) -> float:
    """LBF1: at any factory, the k-th earliest starts plus all the work from there on."""
    heads, tails = _heads_and_tails(code)
    sums = np.sort(code.times, axis=0).cumsum(axis=0)
    starts, ends, best = np.zeros(len(sums)), np.zeros(len(sums)), 0.0
    for f in range(code.times.shape[1]):
        arrivals = np.maximum(ends, np.sort(heads[:, f]))
        # If the factory is busy from the i-th job's arrival to the k-th's end, it does k - i + 1 steps at least.
        ends = arrivals[0] + sums[:, f]
        for i in range(1, len(ends), max(1, len(ends) // 200)):
            ends[i:] = np.maximum(ends[i:], arrivals[i] + sums[: len(ends) - i, f])
        starts = np.maximum(arrivals, np.concatenate([[0.0], ends[:-1]]))
        best = max(best, starts.sum() + (code.times[:, f] + tails[:, f]).sum())
    return float(best + len(starts) * code.travel.sum())


def makespan(code: Encoding, groups: int | None = None) -> float:
    """A factory's work, plus the head of the first group and the tail of the last, with at most `groups` groups."""
    heads, tails = _heads_and_tails(code)
    jobs, most = len(heads), largest_group(code)
    if groups == 1 or jobs == 1:
        return float(code.times.sum() + code.travel.sum())
    # The groups in between hold only so many jobs. The rest are in the first and the last.
    outer = max(2, jobs - ((groups or jobs) - 2) * most)
    firsts = np.arange(max(1, outer - most), min(most, outer - 1) + 1)
    ends = np.sort(heads, axis=0).cumsum(axis=0)[firsts - 1] + np.sort(tails, axis=0).cumsum(axis=0)[outer - firsts - 1]
    by_factory = (ends.min(axis=0) + code.times.sum(axis=0)).max()
    return float(max(by_factory, code.times.sum(axis=1).max()) + code.travel.sum())


def tardiness(code: Encoding) -> float:
    """The better of: each job alone; and the k-th completion against the k-th due date at the least rate."""
    alone = (code.tardiness * lateness(code.times.sum(axis=1) + code.travel.sum(), code.due)).sum()
    priced = code.tardiness > 0
    if not priced.any():
        return 0.0
    ranked = lateness(completions_by_factory(code._replace(times=code.times[priced])), np.sort(code.due[priced]))
    return float(max(alone, code.tardiness[priced].min() * ranked.sum()))


def all_bounds(code: Encoding) -> dict[str, float]:
    """The bounds that apply, by name."""
    fewest, most = fewest_groups(code), largest_group(code)
    # From here on, more groups no longer shorten the makespan's bound.
    counts = range(fewest, min(len(code.times), max(fewest, len(code.times) // most + 3)) + 1)
    late = tardiness(code)
    found = {"batches": code.group_cost * fewest}
    base = found["batches"] + late + code.makespan_weight * makespan(code)
    flow = 0.0
    if code.flow_weight:
        flows = {"LB1": flow_by_starts(code), "LB2": float(completions_by_factory(code).sum())}
        found |= {name: base + code.flow_weight * value for name, value in flows.items()}
        flow = code.flow_weight * max(flows.values())
    if code.makespan_weight:
        costs = (code.group_cost * count + code.makespan_weight * makespan(code, count) for count in counts)
        found["makespan"] = min(costs) + late + flow
    if code.tardiness.any():
        found["tardiness"] = base + flow
    return found
