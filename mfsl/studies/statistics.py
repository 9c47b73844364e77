"""One-way analysis of variance, and Tukey's groups."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

from scipy import stats

LEVEL = 0.05


class Analysis(NamedTuple):
    """Samples that share a letter in `groups` do not differ at the 5% level. A has the highest mean."""

    f: float
    p: float
    groups: dict[str, str]


def analyse(samples: Mapping[str, Sequence[float]]) -> Analysis | None:
    """None unless two samples have two values each, and some values vary within a sample."""
    names = sorted((name for name in samples if len(samples[name]) > 1), key=lambda name: -fmean(samples[name]))
    values = [samples[name] for name in names]
    if len(names) < 2 or all(max(sample) - min(sample) < 1e-12 for sample in values):
        return None
    anova, pairs = stats.f_oneway(*values), stats.tukey_hsd(*values).pvalue
    # Start from one group of all, and split each group that holds a pair which differs.
    groups = {frozenset(range(len(names)))}
    for a, b in combinations(range(len(names)), 2):
        if pairs[a, b] < LEVEL:
            split = {part for group in groups for part in ((group - {a}, group - {b}) if {a, b} <= group else (group,))}
            groups = {group for group in split if not any(group < other for other in split)}
    lettered = list(enumerate(sorted(groups, key=sorted)))
    letters = {
        name: "".join(chr(ord("A") + n) for n, group in lettered if index in group) for index, name in enumerate(names)
    }
    return Analysis(float(anova.statistic), float(anova.pvalue), letters)
