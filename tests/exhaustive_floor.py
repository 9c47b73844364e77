"""The optimum of a tiny network with the shop floor's rules, by trying every start on a grid of ticks.

It is written from the language's rules alone. Where all times are multiples of a tick, so are some optimal plan's.
"""

import math
from collections import Counter, defaultdict
from functools import cache
from itertools import product
from typing import NamedTuple

from exhaustive import partitions

_LAST_TICK = 600


class Done(NamedTuple):
    start: int
    end: int
    line: int
    team: tuple


def optimum(network, tick, ceiling=math.inf):
    """The least cost of a plan, or `ceiling` if none costs less."""
    ways = [[way for route in job.routes for way in product(*route.steps)] for job in network.jobs]
    hours = Staff(network, tick)
    for chosen in product(*ways):
        steps = {
            (job.name, n): step for job, way in zip(network.jobs, chosen, strict=True) for n, step in enumerate(way)
        }
        if not all(_is_at_its_place(steps, pin) for pin in network.pins):
            continue
        users = {key: _user(network, steps, key) for key in steps}
        ends = {key: steps[users[key]].factory if users[key] else network.job[key[0]].customer for key in steps}
        hops = {key: (steps[key].factory, ends[key]) for key in steps if steps[key].factory != ends[key]}
        work = sum(step.cost + network.machine[step.machine].cost * step.time for step in steps.values())
        for fare, groups in _shippings(network, steps, hops):
            ceiling = Timing(network, tick, hours, steps, users, hops, groups, ceiling).search({}, work + fare, 0)
    return ceiling


def _is_at_its_place(steps, pin):
    step = steps.get((pin.job, pin.step - 1))
    return step is not None and pin.place in (None, step.machine, step.factory)


def _user(network, steps, key):
    job, n = key
    return (job, n + 1) if (job, n + 1) in steps else network.job[job].into and (network.job[job].into, 0)


def _shippings(network, steps, hops):
    lanes = defaultdict(list)
    for key, hop in hops.items():
        lanes[key if hop[1] == "customer" or not network.batches else hop].append(key)
    for choice in product(*map(partitions, lanes.values())):
        groups = [group for lane in choice for group in lane]
        if all(len({job for job, _ in group}) == len(group) for group in groups):
            fare = sum(network.lane[hops[group[0]]].cost for group in groups)
            yield fare + _cheapest_batches(network, steps, hops, groups), groups


def _cheapest_batches(network, steps, hops, groups):
    able = [
        [b for b in network.batches if b.runs_on(*hops[g[0]]) and sum(steps[key].volume for key in g) <= b.capacity]
        for g in groups
    ]
    allowed = (bs for bs in product(*able) if all(b.trips is None or n <= b.trips for b, n in Counter(bs).items()))
    return min((sum(batch.cost for batch in bs) for bs in allowed), default=math.inf) if network.batches else 0


class Hours:
    """Of a place, or of a place and some resources together."""

    def __init__(self, keepers, tick):
        def inside(ranges, time):
            return any(low < time < high for low, high in ranges)

        def is_regular(calendar, time):
            weekly = (time % calendar.week + weeks * calendar.week for weeks in (-1, 0, 1))
            return not calendar.open or any(inside(calendar.open, moment) for moment in weekly)

        def is_open(calendar, time):
            return (is_regular(calendar, time) or inside(calendar.extra, time)) and not inside(calendar.closed, time)

        calendars = [keeper.calendar for keeper in keepers if keeper.calendar]
        middles = [(t + 0.5) * tick for t in range(2 * _LAST_TICK)] + [-tick / 2]
        self.regular = [all(is_regular(calendar, time) for calendar in calendars) for time in middles]
        self.open = [all(is_open(calendar, time) for calendar in calendars) for time in middles]
        self.down = [any(inside(keeper.down, time) for keeper in keepers) for time in middles]
        self.end = cache(self._end)

    def _end(self, start, work, pauses):
        """None if the step cannot start then."""
        if not work:
            is_open, is_down = self.open[start] or self.open[start - 1], self.down[start] and self.down[start - 1]
            return start if is_open and not is_down else None
        end = start
        while work:
            if self.down[end] or (not self.open[end] and (end == start or not pauses)):
                return None
            work, end = work - self.open[end], end + 1
        return end

    def changed_over(self, time, work):
        while work:
            work, time = work - (self.open[time] and not self.down[time]), time + 1
        return time


class Staff:
    """Who can work a step, and when."""

    def __init__(self, network, tick):
        self.network, self.tick = network, tick
        self.of = cache(self._hours)
        self.teams = cache(self._teams)

    def _hours(self, machine, team=()):
        return Hours([self.network.machine[machine], *(self.network.resource[name] for name in team)], self.tick)

    def _teams(self, step):
        """Each has a name for each unit. It must be there together in an ordinary week."""
        if not step.time:
            return [()]
        roles = [name for name, units in step.needs for _ in range(units)]
        able = [[it.name for it in self.network.resources if role == it.name or role in it.groups] for role in roles]
        teams = sorted({tuple(sorted(team)) for team in product(*able)})
        stretch = "1" * (1 if step.pauses else round(step.time / self.tick))
        return [team for team in teams if stretch in "".join("01"[it] for it in self.of(step.machine, team).regular)]


def changeover(network, machine, before, after):
    """The time and the cost."""
    pairs = [(before, after), (before, None), (None, after), (None, None)][: 1 if before == after else 4]
    for place, pair in product((machine.name, machine.factory, None), pairs if before is not None else ()):
        for rule in network.changeovers:
            if (rule.at, rule.before, rule.after) == (place, *pair):
                return rule.time, rule.cost
    return 0, 0


class Timing:
    """Tries every order, line, team and start of given steps and shipments, in the order of their starts."""

    def __init__(self, network, tick, hours, steps, users, hops, groups, ceiling):
        self.network, self.tick, self.hours, self.steps, self.best = network, tick, hours, steps, ceiling
        self.work = {key: self.ticks(step.time) for key, step in steps.items()}
        self.travel = {key: self.ticks(network.lane[hops[key]].time) if key in hops else 0 for key in steps}
        self.rest = {key: self.ticks(step.min_wait) for key, step in steps.items()}
        self.pinned = {(pin.job, pin.step - 1): self.ticks(pin.start) for pin in network.pins if pin.start is not None}
        self.max_wait = {key: self.ticks(step.max_wait) for key, step in steps.items() if step.max_wait is not None}
        self.aboard = {key: [key] for key in steps} | {key: group for group in groups for key in group}
        self.users, self.last = users, {job: (job, n) for job, n in steps}
        self.inputs = {key: [source for source in steps if users[source] == key] for key in steps}
        self.awaited = {
            (job, n): self.inputs[job, n] + [self.last[other] for other in network.job[job].after if not n]
            for job, n in steps
        }

    def ticks(self, time):
        return round(time / self.tick)

    def arrival(self, ends, key):
        return max(ends[load] + self.rest[load] for load in self.aboard[key]) + self.travel[key]

    def ready(self, ends, key):
        since = max(self.ticks(self.network.job[key[0]].release), self.pinned.get(key, 0))
        return max([since, *(self.arrival(ends, k) for k in self.awaited[key])])

    def least_cost(self, done, now):
        """Of holding and of completions, if no other step starts before `now`."""
        network, starts = self.network, {key: done[key].start if key in done else now for key in self.steps}
        ends = {key: done[key].end if key in done else now + self.work[key] for key in self.steps}
        for key in [key for key in self.steps if key not in done] * 2:
            starts[key] = max(now, self.ready(ends, key))
            ends[key] = starts[key] + self.work[key]
        limits = [(self.users[key], done[key].end + wait) for key, wait in self.max_wait.items() if key in done]
        if any(starts[key] > limit for key, limit in (*self.pinned.items(), *limits)):
            return math.inf
        total = 0.0
        for key, step in self.steps.items():
            user, rate = self.users[key], step.holding if self.users[key] else 0
            if user:  # a load whose end is still open may be made just in time
                waits_until = starts[user] if user in done else max(now, ends[key] + self.travel[key])
                total += rate * (waits_until - ends[key] if key in done else self.travel[key])
            pause = ends[key] - starts[key] - self.work[key]
            total += pause * max(rate, sum(self.steps[source].holding for source in self.inputs[key]))
        total *= self.tick
        completions = {job: self.arrival(ends, self.last[job.name]) * self.tick for job in network.jobs}
        for job, completion in completions.items():
            if job.deadline is not None and completion > job.deadline + 1e-9:
                return math.inf
            total += network.flow_weight * (completion - job.release)
            total += 0 if job.due is None else job.tardiness * max(0, completion - job.due)
        return total + network.makespan_weight * max(completions.values())

    def is_free(self, team, done, start):
        busy = Counter(name for other in done.values() if other.end > start for name in other.team)
        return all(busy[name] + team.count(name) <= self.network.resource[name].units for name in team)

    def search(self, done, fees, now):
        """`done` is in the order of the starts. Returns the best cost so far."""
        if fees + (rest := self.least_cost(done, now)) >= self.best - 1e-9:
            return self.best
        if len(done) == len(self.steps):
            self.best = fees + rest
        ends = {key: entry.end for key, entry in done.items()}
        for key, step in self.steps.items():
            if key not in done and all(load in done for source in self.awaited[key] for load in self.aboard[source]):
                for line, team in product(range(self.network.machine[step.machine].lines), self.hours.teams(step)):
                    self.try_every_start(done, fees, max(now, self.ready(ends, key)), key, line, team)
        return self.best

    def try_every_start(self, done, fees, ready, key, line, team):
        step = self.steps[key]
        machine, hours = self.network.machine[step.machine], self.hours.of(step.machine, team)
        earlier = [k for k in done if self.steps[k].machine == step.machine and done[k].line == line]
        free, family = (done[earlier[-1]].end, self.steps[earlier[-1]].family) if earlier else (0, machine.set_for)
        time, cost = changeover(self.network, machine, family, step.family)
        for start in range(max(ready, self.hours.of(step.machine).changed_over(free, self.ticks(time))), _LAST_TICK):
            end = hours.end(start, self.work[key], step.pauses)
            if end is not None and self.is_free(team, done, start):
                if fees + cost + self.least_cost(done, start) >= self.best - 1e-9:
                    return
                self.search(done | {key: Done(start, end, line, team)}, fees + cost, start)
