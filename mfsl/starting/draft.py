"""Writes the file: each guess stands in it, with a comment where it is unsure."""

from __future__ import annotations

import datetime as dt
import os
import re
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path

from mfsl.compiler.tables.headers import may_be
from mfsl.compiler.tables.routes import CHOICE
from mfsl.compiler.tables.sheets import heading
from mfsl.grammar.diagnostics import printable
from mfsl.grammar.syntax import TIME_UNITS
from mfsl.starting import blocks
from mfsl.starting.blocks import Guess, by_header, mapping, quoted
from mfsl.starting.roles import machine_names, place_column, roles
from mfsl.starting.survey import Column, Survey, surveys
from mfsl.starting.vocabulary import says

_WIDTH = 116
_A_MONDAY = dt.datetime(2001, 1, 1)
"""Time 0, where the tables have no dates."""


class Draft:
    """`doubts` are the unsure guesses, `unknown` what no table can tell, and `unused` the sheets that are not read.

    `declaring` are the headers of columns that no table maps, but whose values are declared.
    """

    def __init__(self, target: Path, paths: Iterable[Path]) -> None:
        self.target = target
        self.doubts: list[str] = []
        self.unknown: list[str] = []
        sheets = [sheet for path in paths for sheet in surveys(path, self.doubts.append)]
        self.roles = found = roles(sheets)
        self.unused = [sheet.title for sheet in sheets if sheet not in (found.steps, found.orders, found.machines)]
        self.declaring: set[str] = set()
        self.listing = found.orders or found.steps
        parts = [self._head()], self._clock(), self._costs(), self._places(), *self._work()
        self.text = "\n\n".join("\n".join(part) for part in parts) + "\n"

    def _head(self) -> str:
        return f'# Drafted by mfsl init. Look over each line that says "Unsure".\nnetwork {_name(self.target.stem)}'

    def _lines(self, guess: Guess, where: str = "", indent: str = "") -> Iterator[str]:
        if guess.doubt:
            self.doubts.append(f"{where}: {guess.doubt}" if where else guess.doubt)
            yield from _comment(f"Unsure: {guess.doubt}.", indent)
        if guess.text:
            yield indent + guess.text

    def _advice(self, topic: str, example: str) -> Iterator[str]:
        self.unknown.append(topic)
        yield from _comment(f"Only you know {topic}. For example:")
        yield from (f"#   {line}" for line in example.splitlines())

    def _clock(self) -> list[str]:
        steps = self.roles.steps
        listing = self.listing
        releases = blocks.open_moments(listing, "release")
        dues = blocks.open_moments(listing, "due")
        if releases or dues:
            first = min(releases + dues).replace(hour=0, minute=0, second=0)
            start = first if releases else first - dt.timedelta(days=first.weekday())
            unit = "h"
            doubt = f"the plan is taken to begin on {start:%Y-%m-%d}, " + (
                "the earliest date in the table" if releases else "the Monday before the first due date"
            )
        else:
            start = _A_MONDAY
            unit = blocks.time_unit(steps, steps.times[-1]) or blocks.USUAL_UNIT
            doubt = f"no table has a date, so the start is made up, and plain numbers of time are taken as {unit}"
        self.unit = unit
        return list(self._lines(Guess(f"clock {{ unit {unit}  start {start:%Y-%m-%d %H:%M} }}", doubt)))

    def _costs(self) -> list[str]:
        if "due" not in self.listing.found and "due" not in self.roles.steps.found:
            return list(
                self._lines(Guess("costs { makespan 1 }", "no due dates were found, so the aim is to end soon"))
            )
        rates = f"the rates: what one {self.unit} costs for a late order, and for goods that wait"
        return [*self._advice(rates, "costs { tardiness 8  holding 0.1 per unit }"), "costs { tardiness 1 }"]

    def _places(self) -> list[str]:
        steps = self.roles.steps
        listed = self.roles.machines
        if listed and (names := machine_names(listed, steps)):
            guesses = [mapping("name", names), *by_header(listed, "site", key="in")]
            counts = (c for c in listed.columns if c is not names and may_be(c.header, "lines") and c.has_whole_numbers)
            guesses += [mapping("lines", column) for column in counts][:1]
            lines = [*self._calendars(listed), *self._table("machines", listed, guesses)]
            has_sites = "site" in listed.found and len(listed.found["site"].values) > 1
        else:
            lines, has_sites = self._typed_machines()
        shifts = "calendar days { open mon..fri 06:00..14:00 }\nand { calendar days } on a factory or a machine"
        lines += self._advice("the shifts; without them, every machine works round the clock", shifts)
        if has_sites:
            transport = "lane north -> south { time 3  cost 40 }\nbatch van { capacity 10  cost 60 }"
            lines += [*self._advice("the lanes and the vehicles between sites", transport), "lane * -> * { time 0 }"]
        return lines

    def _calendars(self, machines: Survey) -> Iterator[str]:
        """Those that a list of machines names."""
        for name in (name for c in machines.columns if heading(c.header) == "calendar" for name in c.values):
            always = f"calendar {_name(name)} {{ open mon..sun 00:00..24:00 }}"
            yield from self._lines(Guess(always, f"the hours of calendar {quoted(name)} are in no table"))

    def _typed_machines(self) -> tuple[list[str], bool]:
        steps = self.roles.steps
        places = place_column(steps)
        site_column = steps.found.get("site") if "machine" in steps.found else None
        sites: dict[str, dict[str, None]] = {}
        for cell, site in zip(
            places.texts, site_column.carried if site_column else [""] * len(places.texts), strict=True
        ):
            for name in filter(None, map(str.strip, re.split(CHOICE, cell))):
                sites.setdefault(name, {})[site] = None
        names = list(dict.fromkeys(site for found in sites.values() for site in found))
        shared = next((name for name, found in sites.items() if len(found) > 1), None)
        if shared or len(names) < 2 or "" in names:
            doubt = f"{shared} is at several sites, so the sites are left out" if shared else ""
            return [*self._lines(Guess("", doubt)), *(f"machine {_name(name)}" for name in sites)], False
        self.declaring = {steps.found["site"].header}
        machines = (f"machine {_name(name)} {{ in {_name(next(iter(found)))} }}" for name, found in sites.items())
        return [*(f"factory {_name(site)}" for site in names), *machines], True

    def _work(self) -> list[list[str]]:
        steps, owner, orders, link, _ = self.roles
        has_quantity = "quantity" in self.listing.found or "quantity" in steps.found
        step = [
            *self._step_numbers(),
            *by_header(steps, "machine" if "machine" in steps.found else "site", key="machine"),
            blocks.times(steps, has_quantity=has_quantity, is_routing=self.roles.has_routes),
        ]
        if not (orders and link):
            names = self._job_of_a_step()
            return [self._table("steps", steps, [names, *step, *self._own(steps, owner)])]
        if self.roles.has_routes:
            name = self._order_name(orders, link)
            jobs = [name, mapping("route", link), *self._own(orders, orders.found.get("name", link))]
            routes = self._table("routes", steps, [mapping("name", owner), *step, *blocks.styles(steps)])
            return [routes, self._table("jobs", orders, [*jobs, *self._without_steps(orders, link, "routing")])]
        own = [key for key in ("quantity", "release", "due") if key not in orders.found]
        step = [mapping("job", owner), *step, *by_header(steps, *own), *blocks.open_rows(steps), *blocks.styles(steps)]
        open_orders = {name for row, name in enumerate(link.texts) if orders.is_open(row)}
        if others := [name for name in owner.values if name not in open_orders]:
            step.append(blocks.without(owner, others, "the steps of orders that are closed or not listed are left out"))
        jobs = [mapping("name", link), *self._own(orders, link), *self._without_steps(orders, link, "steps")]
        return [self._table("jobs", orders, jobs), self._table("steps", steps, step)]

    def _step_numbers(self) -> list[Guess]:
        steps = self.roles.steps
        numbered = "line" if "step" not in steps.found and self.roles.has_routes else "step"
        if numbered not in steps.found:
            return [Guess("", "the steps are taken in the order of the rows")]
        whose = [self.roles.owner, *(steps.found[key] for key in ("line", "route") if key in steps.found)]
        rows = list(zip(*(column.carried for column in whose), steps.found[numbered].texts, strict=True))
        choices = [Guess("", "rows with one step number are taken as a choice of machines")]
        return [*by_header(steps, numbered, key="step"), *(choices if len(set(rows)) < len(rows) else ())]

    def _job_of_a_step(self) -> Guess:
        """An order with several lines has several jobs."""
        steps = self.roles.steps
        owner = self.roles.owner
        for second in filter(None, (steps.found.get("line"), steps.found.get("route"))):
            pairs = set(zip(owner.carried, second.carried, strict=True))
            may_number_steps = len(pairs) == len(owner.texts) and "step" not in steps.found
            if second is not owner and len(owner.values) < len(pairs) and not may_number_steps:
                return mapping("job", owner, second, doubt=f"each {quoted(second.header)} of an order is a job")
        is_item = "name" not in steps.found
        return mapping("job", owner, doubt="there is no order list, so each item is made once" if is_item else "")

    def _order_name(self, orders: Survey, item: Column) -> Guess:
        unique = (column for column in orders.columns if column not in orders.found.values() and _are_unique(column))
        first = orders.found.get("name") or max(unique, key=lambda column: says(column.header, "code"), default=item)
        if _are_unique(first):
            return next(by_header(orders, "name"), mapping("name", first, doubt="no column is headed as an order's"))
        likely = filter(None, (orders.found.get("line"), orders.found.get("step"), item, *orders.columns))
        second = next((column for column in likely if _are_unique(first, column)), item)
        is_sure = second is orders.found.get("line") or second is orders.found.get("step")
        return mapping("name", first, second, doubt="" if is_sure else "an order has several rows, and each is a job")

    def _own(self, sheet: Survey, names: Column) -> list[Guess]:
        """A job's attributes, and which rows to read."""
        keys = ["quantity", "release", "due", "deadline", "tardiness", "customer"]
        if "into" in sheet.found and set(sheet.found["into"].values) <= set(names.values):
            keys.append("into")
        return [*by_header(sheet, *keys), *blocks.open_rows(sheet), *blocks.styles(sheet)]

    def _without_steps(self, orders: Survey, link: Column, what: str) -> list[Guess]:
        known = set(self.roles.owner.values)
        rows = (text for row, text in enumerate(link.texts) if orders.is_open(row))
        lacking = [text for text in dict.fromkeys(rows) if text not in known]
        doubt = f"rows with no {what} are left out: {', '.join(map(quoted, lacking))[:200]}"
        return [blocks.without(link, lacking, doubt)] if lacking else []

    def _table(self, keyword: str, sheet: Survey, guesses: list[Guess]) -> list[str]:
        try:
            path = Path(os.path.relpath(sheet.path.resolve(), self.target.resolve().parent))
        except ValueError:  # on another drive
            path = sheet.path.resolve()
        guesses = [Guess(f"sheet {quoted(sheet.sheet.name)}"), *guesses] if sheet.sheet.name else guesses
        lines = [line for guess in guesses for line in self._lines(guess, sheet.title, "  ")]
        return [f"{keyword} from {quoted(path.as_posix())} {{", *lines, "}"]


def _are_unique(*columns: Column) -> bool:
    rows = [row for row in zip(*(column.texts for column in columns), strict=True) if row[0]]
    return len(set(rows)) == len(rows) > 0


def _name(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", text) and text.lower() not in TIME_UNITS else quoted(text)


def _comment(text: str, indent: str = "") -> list[str]:
    return [f"{indent}# {line}" for line in textwrap.wrap(printable(text), _WIDTH)]
