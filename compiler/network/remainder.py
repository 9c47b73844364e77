"""What is left to do of each job when a plan is reopened, and what its past has cost. All is in the file's units."""

from __future__ import annotations

from mfsl.compiler.network.problem import Network, Progress
from mfsl.compiler.shop import Job, Option, Route
from mfsl.compiler.units import lateness
from mfsl.compiler.ways import ARRIVED


class Remainder:
    """`jobs` are those that are not settled. The routes of one under way open with a stand-in for its last output.

    `cost` and `last_completion` are those of the settled jobs, with the past's shipments and changeovers.
    """

    def __init__(self, problem: Network) -> None:
        past = problem.past
        self.problem, self.now = problem, past.now if past else 0.0
        self.progress = past.jobs if past else {}
        self.cost = past.cost if past else 0.0
        self.completions: dict[str, float] = {}
        self.jobs: list[Job] = []
        for job in problem.jobs:
            progress = self.progress.get(job.name)
            if progress is None:
                self.jobs.append(job)
            elif self._is_settled(job, progress):
                self.completions[job.name] = completion = progress.gone[1] if progress.gone else progress.steps[-1].end
                used = self.progress[job.into].steps[0].start if job.into is not None else None
                self.cost += self._holding(job, progress, used) + self._lateness_and_flow(job, completion)
            else:
                self.jobs.append(self._rest(job, progress))
        self.last_completion = max(self.completions.values(), default=0.0)

    def _is_settled(self, job: Job, progress: Progress) -> bool:
        """A part is settled once its assembly has begun, and another job once it has left for its customer."""
        if job.into is not None:
            return job.into in self.progress
        return progress.gone is not None and progress.gone[0] == job.customer

    def _rest(self, job: Job, progress: Progress) -> Job:
        made, done = progress.steps[-1].option, len(progress.steps)
        machine, factory = (ARRIVED, progress.gone[0]) if progress.gone else ("", made.factory)
        stand_in = Option(machine, factory, 0.0, made.volume, made.holding)
        routes = [
            Route(route.name, ((stand_in,), *route.steps[done:]) if index in progress.routes else ())
            for index, route in enumerate(job.routes)
        ]
        job = job._replace(routes=tuple(routes), after=())
        if job.into is not None and all(len(route.steps) <= 1 for route in routes) and self._must_stay(job, progress):
            stays = Route("", ((stand_in._replace(machine=ARRIVED),),))
            return job._replace(routes=tuple(stays if route.steps else route for route in routes), deadline=None)
        return job

    def _must_stay(self, part: Job, progress: Progress) -> bool:
        """Whether a finished part has to be complete where it is: for its deadline, or for a job begun after it."""
        if part.deadline is not None and self._there(progress) <= part.deadline < self.now:
            return True
        return any(part.name in self.problem.job[name].after for name in self.progress)

    def _there(self, progress: Progress) -> float:
        """When the last output is at the place where it is or is going to."""
        return progress.gone[1] if progress.gone else progress.steps[-1].end

    def steps_begun(self, job: Job) -> int:
        return len(self.progress[job.name].steps) if job.name in self.progress else 0

    def ready(self, job: Job) -> float:
        """When its first open task can start, as far as the past and its release go."""
        if job.name in self.progress:
            return max(self.now, self._there(self.progress[job.name]))
        return max(self.now, job.release, *(self.completions.get(name, 0.0) for name in job.after))

    def cost_so_far(self, job: Job, alternative: int, *, stays: bool) -> float:
        """Of a job under way, until it is `ready`, if it takes this route and its output `stays` where it is or not."""
        progress, ready = self.progress[job.name], self.ready(job)
        finished = len(progress.steps) == len(self.problem.job[job.name].routes[alternative].steps)
        cost = self._holding(job, progress, None if finished and job.into is None else ready)
        if finished and stays and job.into is not None:  # it was complete before its stand-in says so
            cost += self._lateness_and_flow(job, self._there(progress)) - self._lateness_and_flow(job, ready)
        return cost

    def _holding(self, job: Job, progress: Progress, until: float | None) -> float:
        """Of the begun steps, with the last one's output held `until` then, or delivered."""
        parts = self.problem.parts.get(job.name, ())
        total, inputs = 0.0, sum(self.progress[part.name].steps[-1].option.holding for part in parts)
        uses = [*(step.start for step in progress.steps[1:]), until]
        for (option, _, end, paused), used in zip(progress.steps, uses, strict=True):
            rate = 0.0 if used is None else option.holding
            total += max(rate, inputs) * paused + rate * max(0.0, (used or 0.0) - end)
            inputs = option.holding
        return total

    def _lateness_and_flow(self, job: Job, completion: float) -> float:
        late = 0.0 if job.due is None else lateness(completion, job.due)
        return job.tardiness * late + self.problem.flow_weight * (completion - job.release)
