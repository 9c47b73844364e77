"""The part of the network MIP that keeps `Work.links`: a task starts no sooner, and no later, than its links allow."""

from __future__ import annotations

from mfsl.compiler.modelling import Expression
from mfsl.compiler.network.lags import greatest_lag
from mfsl.compiler.network.links import Link
from mfsl.compiler.network.model.frame import Frame
from mfsl.compiler.network.work import Work


def least_lag(link: Link, travel: Expression) -> Expression:
    """The least time from the source's end to the target's start, if its output takes `travel` to rest and go there."""
    return travel if link.carries else 0


def keep_links(frame: Frame) -> None:
    for link in timed_output_links(frame):
        _follow_route(frame, link)
        if link.is_tied:
            _keep_max_wait(frame, link)
    if frame.scope.timed:
        for link in _links_between_jobs(frame.work):
            _follow_job(frame, link)


def output_link(work: Work, i: int) -> Link:
    """The one that carries the task's output. Every output that can share a shipment has one."""
    (link,) = (link for link in work.links.out_of[i] if link.carries)
    return link


def timed_output_links(frame: Frame) -> list[Link]:
    """Those that carry an output from or to a task that is timed."""
    links = frame.work.links
    around = {link for i in frame.scope.timed for link in (*links.into[i], *links.out_of[i])}
    return sorted(link for link in around if link.carries)


def idle_gap(frame: Frame, link: Link) -> Expression:
    """What lies between two tasks of a route that is not taken, where each is at its earliest start."""
    tasks = frame.work.tasks
    gap = tasks[link.target].earliest - tasks[link.source].earliest
    return gap * (1 - frame.choices.runs(link.source))


def _links_between_jobs(work: Work) -> list[Link]:
    """Those from one arrival are together, and arrivals go in the order in which they are first waited for."""
    arrivals = dict.fromkeys(link.source for links in work.links.into for link in links if not link.carries)
    return [link for arrival in arrivals for link in work.links.out_of[arrival] if not link.carries]


def _follow_route(frame: Frame, link: Link) -> None:
    """A step starts after its input could arrive. Both ends are on one route, so this needs no big-M."""
    lag = least_lag(link, frame.moves.travel(link.source))
    ready = frame.times.end(link.source) + lag + idle_gap(frame, link)
    frame.model.require("follows_route", frame.names.task(link.target), frame.times.start(link.target) >= ready)


def _keep_max_wait(frame: Frame, link: Link) -> None:
    """At an option that has none, the wait may be as long as the two windows allow."""
    times = frame.times
    choices = frame.choices
    longest = max(0.0, times.latest_start(link.target) - times.earliest_start(link.source))
    allowed = sum(
        min(longest, greatest_lag(frame.work, link, option)) * choices.uses(option)
        for option in choices.options(link.source)
    )
    wait = times.start(link.target) - times.end(link.source) - idle_gap(frame, link)
    frame.model.require("within_max_wait", frame.names.task(link.source), wait <= allowed)


def _follow_job(frame: Frame, link: Link) -> None:
    """A job starts after a job that it waits for is complete, on whichever routes the two take."""
    choices = frame.choices
    if not (choices.options(link.source) and choices.options(link.target)):
        return

    key = f"{frame.names.task(link.target)}_{frame.names.task(link.source)}"
    is_idle = choices.either_is_idle(link.source, link.target)
    frame.times.keep_apart("follows_job", key, link.source, link.target, least_lag(link, travel=0), unless=is_idle)
