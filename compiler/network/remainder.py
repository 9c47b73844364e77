"""What is left to do of each job when a plan is reopened, and what its past has cost. All is in the file's units."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from mfsl.compiler.network.flattening import Flat
from mfsl.compiler.network.problem import Progress
from mfsl.compiler.shop import Job, Option, Route
from mfsl.compiler.units import lateness
from mfsl.compiler.ways import ARRIVED


class Remainder:
    """A job is *settled* if no choice is left that could change its completion or its cost.

    `jobs` are those that are not. The routes of one under way open with a stand-in for its last output.
    `cost` and `last_completion` are those of the settled jobs, with the past's shipments and changeovers.
    """

    def __init__(self, flat: Flat) -> None:
        self.flat = flat
        self.problem = problem = flat.network
        past = problem.past
        self.now = max(problem.stocktake, past.now if past else 0.0)
        self.progress = flat.progress
        self.cost = past.cost if past else 0.0
        self.completions: dict[str, float] = {}
        self.jobs: list[Job] = []
        self._overtaken = {other for name in self.progress for other in problem.job[name].after}

        for job in problem.jobs:
            progress = self.progress.get(job.name)
            if flat.ties(job).gathers and all(map(self._is_on_its_way, job.after)):
                self._settle_gathering(job)
            elif progress is None:
                self.jobs.append(job)
            elif self._is_settled(job, progress):
                self._settle(job, progress)
            else:
                self.jobs.append(self._rest(job, progress))
        self.last_completion = max(self.completions.values(), default=0.0)

    def _is_settled(self, job: Job, progress: Progress) -> bool:
        """A part is settled once its assembly has begun, and another job once it has left for its customer."""
        if job.into is not None:
            return job.into in self.progress
        if job.is_stocked:
            return self._is_finished(job, progress)
        has_left = progress.gone is not None and _whereabouts(progress).site == job.customer
        return has_left and self._is_finished(job, progress)  # a lot's customer may be a factory on its route

    def _settle(self, job: Job, progress: Progress) -> None:
        completion = _whereabouts(progress).time
        self.completions[job.name] = completion

        used = None
        if job.into is not None:
            used = self.progress[job.into].steps[0].start
        elif self.flat.is_held(job):  # from its end on, its portions pay
            used = progress.steps[-1].end
        self.cost += self._holding(job, progress, until=used) + self._lateness_and_flow(job, completion)

    def _is_finished(self, job: Job, progress: Progress) -> bool:
        """Whether its last step has begun, on each route that it may still take."""
        return all(len(job.routes[index].steps) <= len(progress.steps) for index in progress.routes)

    def _is_on_its_way(self, name: str) -> bool:
        """Whether the job is settled; or is a finished part, which may well stay where it is."""
        job = self.problem.job[name]
        is_a_part = job.into is not None and name in self.progress
        return name in self.completions or (is_a_part and self._is_finished(job, self.progress[name]))

    def _settle_gathering(self, job: Job) -> None:
        arrivals = [_whereabouts(self.progress[name]).time for name in job.after]
        completion = max([self.flat.ties(job).ready, *arrivals])
        self.completions[job.name] = completion
        self.cost += self._lateness_and_flow(job, completion)

    def _rest(self, job: Job, progress: Progress) -> Job:
        """The job with only what is left to do. A route that its past rules out has no steps."""
        stand_in = _stand_in(progress)
        done = len(progress.steps)
        if job.into is not None and self._is_finished(job, progress) and self._must_stay(job, progress):
            stand_in = stand_in._replace(machine=ARRIVED)
            job = job._replace(deadline=None)

        routes = []
        for index, route in enumerate(job.routes):
            steps = ((stand_in,), *route.steps[done:]) if index in progress.routes else ()
            routes.append(Route(name=route.name, steps=steps))
        return job._replace(routes=tuple(routes), after=())

    def _must_stay(self, part: Job, progress: Progress) -> bool:
        """Whether a finished part has to be complete where it is: for its deadline, or for a job begun after it."""
        if part.deadline is not None and _whereabouts(progress).time <= part.deadline < self.now:
            return True
        return part.name in self._overtaken

    def steps_begun(self, job: Job) -> int:
        return len(self.progress[job.name].steps) if job.name in self.progress else 0

    def ready(self, job: Job) -> float:
        """When its first open task can start, as far as the past and its release go."""
        since = max(self.now, self.flat.ties(job).ready)
        if job.name in self.progress:
            return max(since, _whereabouts(self.progress[job.name]).time)
        return max(since, job.release, *(self.completions.get(name, 0.0) for name in job.after))

    def cost_so_far(self, job: Job, alternative: int, *, stays: bool) -> float:
        """Of a job under way, until it is `ready`, if it takes this route and its output `stays` where it is or not."""
        progress = self.progress[job.name]
        ready = self.ready(job)
        is_finished = len(progress.steps) == len(self.problem.job[job.name].routes[alternative].steps)
        if is_finished and not self.flat.is_held(job):
            return self._holding(job, progress, until=None)

        cost = self._holding(job, progress, until=ready)
        if is_finished and stays:  # a part that was complete before its stand-in says so
            completion = _whereabouts(progress).time
            cost += self._lateness_and_flow(job, completion) - self._lateness_and_flow(job, ready)
        return cost

    def _holding(self, job: Job, progress: Progress, until: float | None) -> float:
        """Of the begun steps, with the last one's output held `until` then. None is for a delivery, which pays none.

        A pause pays the higher of the step's own rate and the sum of its inputs' rates.
        """
        parts = self.problem.parts.get(job.name, ())
        rate_of_inputs = sum(self.progress[part.name].steps[-1].option.holding for part in parts)
        next_starts = [following.start for _, following in pairwise(progress.steps)]

        total = 0.0
        for step, used_at in zip(progress.steps, [*next_starts, until], strict=True):
            rate = 0.0 if used_at is None else step.option.holding
            wait = 0.0 if used_at is None else max(0.0, used_at - step.end)
            total += max(rate, rate_of_inputs) * step.paused + rate * wait
            rate_of_inputs = step.option.holding
        return total

    def _lateness_and_flow(self, job: Job, completion: float) -> float:
        late = 0.0 if job.due is None else lateness(completion, job.due)
        flow_weight = self.problem.flow_weight if self.flat.ties(job).pays_flow else 0.0
        return job.tardiness * late + flow_weight * (completion - job.release)


class _Whereabouts(NamedTuple):
    """The factory or customer that an output is at or is going to, and when it is there and has rested."""

    site: str
    time: float


def _whereabouts(progress: Progress) -> _Whereabouts:
    """Of the output of the last step that has begun."""
    if progress.gone:
        destination, arrival = progress.gone
        return _Whereabouts(site=destination, time=arrival)

    last = progress.steps[-1]
    return _Whereabouts(site=last.option.factory, time=last.end + last.option.min_wait)


def _stand_in(progress: Progress) -> Option:
    """A step that takes no time and no machine, and whose output is that of the last step that has begun."""
    made = progress.steps[-1].option
    return Option(
        machine=ARRIVED if progress.gone else "",
        factory=_whereabouts(progress).site,
        time=0.0,
        volume=made.volume,
        holding=made.holding,
    )
