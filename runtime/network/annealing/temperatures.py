"""The temperatures and the penalties of a network's annealing, from its typical costs."""

from __future__ import annotations

from mfsl.compiler.network.work import Work
from mfsl.runtime.network.annealing.parameters import HEAT, PENALTIES, Temperatures
from mfsl.runtime.network.scales import Scales, between


def temperatures(scales: Scales, *, hotter: bool = False) -> Temperatures:
    sizes = (
        scales.holding * scales.time,
        scales.lateness * scales.time,
        scales.fare * HEAT.fee_share,
        scales.changeover * HEAT.fee_share,
        scales.premium * HEAT.fee_share,
    )
    parts = [part for part in sizes if part] or [1.0]
    whole = sum(parts)
    finest = max(whole / HEAT.widest, min(parts))

    delayed = min(HEAT.queue_share * scales.queue, HEAT.most_delayed)
    heat = whole + scales.lateness * scales.setup * delayed
    nights = min(scales.open_share**-2, HEAT.most_for_nights)
    warmth = min(whole, HEAT.finest_warm * finest) * nights**HEAT.warm_nights

    in_whole_jobs = between(1.0, HEAT.tight_job_shop, scales.tightness * scales.job_shop)
    heat *= in_whole_jobs
    warmth *= in_whole_jobs

    shares = _blend(HEAT.hotter if hotter else HEAT.plain, HEAT.job_shop, scales.job_shop)
    shares = _blend(shares, HEAT.sequencing, scales.sequencing)
    return Temperatures(hot=shares.hot * heat * nights, warm=shares.warm * warmth, cold=shares.cold * finest)


def _blend(one: Temperatures, other: Temperatures, share: float) -> Temperatures:
    return Temperatures(
        hot=between(one.hot, other.hot, share),
        warm=between(one.warm, other.warm, share),
        cold=between(one.cold, other.cold, share),
    )


def trip_penalty(work: Work, scales: Scales) -> float:
    """For a trip beyond a batch's count: more than a dearer batch, or a long delay to every job, could cost instead."""
    rates = sum(option.holding for option in work.options) + sum(job.tardiness + job.flow for job in work.jobs)
    dearest = max((fare for fares in work.fares for fare in fares.values()), default=0.0)
    dearest += max(option.premium for option in work.options)
    return 1 + PENALTIES.dearest_fares * dearest + (rates + work.makespan_weight) * PENALTIES.long_delay * scales.time


def least_miss_penalty(scales: Scales) -> float:
    """For each unit of time past a deadline. The search raises it for as long as it misses any."""
    return PENALTIES.least_for_a_miss * temperatures(scales).hot / scales.time
