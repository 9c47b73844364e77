"""The temperatures and the penalties of a network's annealing, from its typical costs."""

from __future__ import annotations

from typing import NamedTuple

from mfsl.compiler.network.work import Work
from mfsl.runtime.network.scales import Scales


class Temperatures(NamedTuple):
    """Where a round starts, where its slow cooling ends, and where a last quench ends."""

    hot: float
    warm: float
    cold: float


_PLAIN, _HOTTER, _JOB_SHOP = Temperatures(0.55, 0.1, 0.12), Temperatures(0.9, 0.19, 0.12), Temperatures(1.6, 0.3, 0.12)
_SEQUENCING = Temperatures(0.5, 0.18, 0.08)
"""As shares of a typical move's cost; the cold one as a share of its smallest part."""
_FEE_SHARE = 0.3
"""Of a fare or of a changeover's cost, in a typical move's."""
_QUEUE_SHARE, _MOST_DELAYED = 1 / 8, 8.0
"""A changeover delays this share of its line's steps, and so many at the most."""
_MOST_FOR_NIGHTS, _WARM_NIGHTS = 7.0, 0.2
"""A small delay can cost a night, so calendars make it up to so much hotter, and warmer by this power of that."""
_WIDEST, _FINEST_WARM = 300, 6
"""The smallest part counts as at least one in so many of the whole. The warm one follows it within this factor."""


def temperatures(scales: Scales, *, hotter: bool = False) -> Temperatures:
    """Networks with many busy factories do better `hotter`, and those with one bottleneck worse."""
    sizes = (
        scales.holding * scales.time,
        scales.lateness * scales.time,
        scales.fare * _FEE_SHARE,
        scales.changeover * _FEE_SHARE,
    )
    parts = [part for part in sizes if part] or [1.0]
    whole = sum(parts)
    finest = max(whole / _WIDEST, min(parts))
    shares = _HOTTER if hotter else _PLAIN
    if scales.is_job_shop:
        shares = _SEQUENCING if scales.is_sequencing else _JOB_SHOP
    heat = whole + scales.lateness * scales.setup * min(_QUEUE_SHARE * scales.queue, _MOST_DELAYED)
    nights = min(scales.open_share**-2, _MOST_FOR_NIGHTS)
    warmth = min(whole, _FINEST_WARM * finest) * nights**_WARM_NIGHTS
    return Temperatures(shares.hot * heat * nights, shares.warm * warmth, shares.cold * finest)


def trip_penalty(work: Work, scales: Scales) -> float:
    """For a trip beyond a batch's count: more than a dearer batch, or a long delay to every job, could cost instead."""
    rates = sum(option.holding for option in work.options) + sum(job.tardiness + work.flow_weight for job in work.jobs)
    dearest = max((fare for fares in work.fares for fare in fares.values()), default=0.0)
    return 1 + 4 * dearest + (rates + work.makespan_weight) * 30 * scales.time


def least_miss_penalty(scales: Scales) -> float:
    """For each unit of time past a deadline. The search raises it for as long as it misses any."""
    return 2 * temperatures(scales).hot / scales.time
