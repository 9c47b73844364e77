"""Turns attributes and values into numbers, and reports what is wrong with them.

After an error each method returns a harmless stand-in, so that checking goes on to the end of the file.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import datetime
from functools import cache
from pathlib import Path

from mfsl.compiler import limits
from mfsl.compiler.attributes import ATTRIBUTES, NOT_IN_THE_LANGUAGE, refusal
from mfsl.compiler.clock import Clock
from mfsl.compiler.shop import joined
from mfsl.grammar import syntax
from mfsl.grammar.diagnostics import Findings, Place
from mfsl.grammar.syntax import Attribute, Declaration, Name, Quantity, Value

Block = dict[str, Value]
Linear = tuple[float, float]
"""An amount: its fixed part and its part per unit."""
_UNNAMED = {"clock": "the clock", "costs": "costs", "lane": "a lane", "changeover": "a changeover"}


class Reader:
    """The declarations of one file, by keyword, with the findings so far."""

    def __init__(self, tree: syntax.Tree, findings: Findings) -> None:
        self.tree = tree
        self.findings = findings
        self.error = findings.error
        self.warn = findings.warn
        self.declared: dict[str, list[Declaration]] = defaultdict(list)
        for declaration in tree.declarations:
            if declaration.keyword in syntax.DECLARATIONS[tree.kind]:
                self.declared[declaration.keyword].append(declaration)
            else:
                self.error(declaration.at, f"a {tree.kind} has no use for '{declaration.keyword}'")
        self.clock = self._clock()
        self.header_units: dict[str, Place] = {}
        self.left_out: set[str] = set()
        """The jobs whose rows a table's `where` has dropped."""

    def single(self, keyword: str) -> Declaration | None:
        """The one declaration with this keyword, if any."""
        for repeat in self.declared[keyword][1:]:
            self.error(repeat.at, f"'{keyword}' is repeated; the first is on {self.declared[keyword][0].at.describe()}")
        return next(iter(self.declared[keyword]), None)

    def named(self, keyword: str) -> dict[str, Declaration]:
        """The declarations with this keyword, by name."""
        found: dict[str, Declaration] = {}
        for declaration in self.declared[keyword]:
            name = declaration.name
            self.check_name(name)
            if name.text in found:
                first = found[name.text].at.describe()
                self.error(name.at, f"{keyword} '{name.text}' is declared twice; the first is on {first}")
            found.setdefault(name.text, declaration)
        return found

    def check_name(self, name: Name) -> None:
        if name.text.lower() == "customer":
            self.error(name.at, "'customer' is reserved; choose another name")
        elif not name.text.strip():
            self.error(name.at, "a name cannot be empty")

    def known(self, name: Name, what: str, names: Collection[str]) -> bool:
        if name.text in names:
            return True
        self.error(name.at, f"unknown {what} '{name.text}'{self.findings.suggest(name.text, names)}")
        return False

    def declared_block(self, declaration: Declaration) -> Block:
        """The attributes of a declaration, by key."""
        keyword, name = declaration.keyword, declaration.name
        described = _UNNAMED.get(keyword) or f"{keyword} '{name.text}'"
        return self.block(declaration.attributes, keyword, described, name.at)

    def block(self, attributes: Iterable[Attribute], owner: str, described: str, at: Place) -> Block:
        """Those of this owner in the language's table. A required one that is missing is an error `at` that place."""
        allowed = ATTRIBUTES[self.tree.kind][owner]
        block, is_misspelt = self._by_key(attributes, owner, described, allowed)
        for key in () if is_misspelt else _required(self.tree.kind, owner):
            if key not in block:
                self.error(at, f"{described} needs '{key}'")
        return block

    def table_block(self, declaration: Declaration, attributes: Iterable[Attribute], allowed: Collection[str]) -> Block:
        return self._by_key(attributes, "", f"a table of {declaration.keyword}", allowed)[0]

    def _by_key(
        self, attributes: Iterable[Attribute], owner: str, described: str, allowed: Collection[str]
    ) -> tuple[Block, bool]:
        """Also whether a key seems to be misspelt."""
        block: Block = {}
        is_misspelt, kind = False, self.tree.kind
        for key, value in attributes:
            word = key.text.lower()
            if word in block:
                self.error(key.at, f"'{word}' is given twice for {described}")
            elif word in allowed:
                block[word] = value
            elif owner and (reason := refusal(kind, owner, word)):
                self.error(key.at, f"a {kind} has no use for '{word}': {reason}")
            else:
                hint = self.findings.suggest(word, allowed)
                is_misspelt |= bool(hint)
                if word in NOT_IN_THE_LANGUAGE and kind == "network":
                    hint = f"; {NOT_IN_THE_LANGUAGE[word]}"
                takes = f"; it takes {', '.join(allowed) or 'none'}"
                self.error(key.at, f"{described} has no attribute '{key.text}'{hint or takes}")
        return block, is_misspelt

    def number(self, value: Value | None, what: str, default: float = 0.0, *, positive: bool = False) -> float:
        """A plain number."""
        return default if value is None else self._plain(value, what, is_time=False, positive=positive)

    def duration(self, value: Value | None, what: str) -> float:
        """A number that may carry a unit of time."""
        return 0.0 if value is None else self._plain(value, what, is_time=True)

    def spread(self, value: Value | None) -> float | None:
        """A coefficient of variation."""
        if value is None:
            return None
        if (spread := self.number(value, "spread")) > limits.SPREAD:
            self.error(value.at, f"'spread' is at most {limits.SPREAD}; write 0.2 for a standard deviation of 20%")
        return spread

    def whole(self, value: Value, what: str, least: int, most: float = limits.MAGNITUDE) -> int:
        number = self._plain(value, what, is_time=False)
        if number != int(number) or not least <= number <= most:
            self.error(value.at, f"'{what}' must be a whole number from {least} to {most:,.0f}")
            return 1
        return int(number)

    def point(self, value: Value, what: str, *, end_of_day: bool = False) -> float:
        """A point in time: a duration since time 0, or a date."""
        if not isinstance(value, syntax.Moment):
            return self._plain(value, what, is_time=True)
        if self.clock is None:
            self.error(value.at, "a date needs a clock, such as: clock { unit h  start 2026-03-02 06:00 }")
            return 0.0
        time = self.clock.time(value.when, end_of_day and not value.has_time)
        if abs(time) > limits.MAGNITUDE:
            self.error(value.at, f"this date is more than {limits.MAGNITUDE:,.0f} {self.clock.unit} from the start")
        return time

    def amount(self, value: Value | None, what: str, default: Linear = (0.0, 0.0), per: str = "unit") -> Linear:
        """`3`, `0.5 per unit` or `2 + 0.5 per unit`."""
        if value is None:
            return default
        if not isinstance(value, Quantity | syntax.Amount):
            self.error(value.at, f"'{what}' must be an amount, such as 3, 0.5 per {per} or 2 + 0.5 per {per}")
            return default
        parts = [0.0, 0.0]
        for term in value.terms if isinstance(value, syntax.Amount) else (value,):
            if term.per and term.per.text.lower() != per:
                self.error(term.per.at, f"'{what}' can be 'per {per}', not 'per {term.per.text}'")
            parts[term.per is not None] += self._scaled(term, what, is_time=what == "time")
        return parts[0], parts[1]

    def span(self, value: Value, what: str, *, of_time: bool = False) -> tuple[float, float]:
        """A range. Where it is not one of time, a single number is a range of that number alone."""
        if isinstance(value, Quantity) and not of_time:
            return (number := self.number(value, what)), number
        if isinstance(value, syntax.Moment) and of_time and not value.has_time:
            value = syntax.Range(value, value, value.at)
        if not isinstance(value, syntax.Range):
            self.error(value.at, f"'{what}' must be a range, such as 90..100")
            return 0.0, 1.0
        errors = self.findings.errors
        if of_time:
            low, high = self.point(value.low, what), self.point(value.high, what, end_of_day=True)
        else:
            low, high = self.number(value.low, what), self.number(value.high, what)
        if low > high and errors == self.findings.errors:
            self.error(value.at, f"this '{what}' range ends before it starts")
        return low, high

    def spans(self, value: Value, what: str) -> tuple[tuple[float, float], ...]:
        """Ranges of time, in order and joined where they touch. Those that are over by time 0 are left out."""
        spans = (self.span(item, what, of_time=True) for item in each(value))
        return joined([(low, high) for low, high in spans if high > max(low, 0)])

    def names(self, value: Value) -> list[Name]:
        """Of an attribute for which the grammar takes only names."""
        return [name for name in each(value) if isinstance(name, Name)]

    def name(self, value: Value | None, what: str) -> Name | None:
        if value is None:
            return None
        if not isinstance(value, Name) or not value.text.strip():
            self.error(value.at, f"'{what}' takes one name")
            return None
        return value

    def yes_or_no(self, value: Value, what: str) -> bool:
        word = value.text.lower() if isinstance(value, Name) else ""
        if word not in ("yes", "no"):
            self.error(value.at, f"'{what}' must be yes or no")
        return word != "no"

    def _plain(self, value: Value, what: str, *, is_time: bool, positive: bool = False) -> float:
        if not isinstance(value, Quantity) or value.per:
            found = f", not '{value.text}'" if isinstance(value, Name) else ""
            self.error(value.at, f"'{what}' must be a single number{found}")
            return 1.0
        if positive and value.value == 0:
            self.error(value.at, f"'{what}' must be more than 0")
            return 1.0
        return self._scaled(value, what, is_time=is_time)

    def _scaled(self, quantity: Quantity, what: str, *, is_time: bool) -> float:
        if quantity.value < 0:
            self.error(quantity.at, f"'{what}' cannot be negative")
        elif not quantity.value <= limits.MAGNITUDE:
            self.error(quantity.at, f"'{what}' is over the limit of {limits.MAGNITUDE:,.0f}")
        elif 0 < quantity.value < 1 / limits.MAGNITUDE:
            self.error(quantity.at, f"'{what}' is under the limit of {1 / limits.MAGNITUDE:g}; write 0 for nothing")
        elif quantity.unit is None:
            return quantity.value
        elif not is_time:
            self.error(quantity.at, f"'{what}' is not a time, so it takes no '{quantity.unit}'")
        elif self.clock is None:
            self.error(quantity.at, f"'{quantity.unit}' needs a clock, such as: clock {{ unit h  start 2026-03-02 }}")
        else:
            return self.clock.duration(quantity.value, quantity.unit)
        return 1.0

    def _clock(self) -> Clock | None:
        declaration = self.single("clock")
        if declaration is None:
            return None
        block = self.declared_block(declaration)
        unit, start = block.get("unit"), block.get("start")
        symbol = syntax.TIME_UNITS.get(unit.text.lower()) if isinstance(unit, Name) else None
        if unit is not None and symbol is None:
            self.error(unit.at, "the clock's unit must be s, min, h or d")
        if start is not None and not isinstance(start, syntax.Moment):
            self.error(start.at, "the clock's start must be a date, such as 2026-03-02 06:00")
        return Clock(symbol or "h", start.when if isinstance(start, syntax.Moment) else datetime(2000, 1, 1))


@cache
def _required(kind: str, owner: str) -> list[str]:
    return [key for key, attribute in ATTRIBUTES[kind][owner].items() if attribute.default is None]


def each(value: Value) -> tuple[Value, ...]:
    """The items of a list; a single value is a list of one."""
    return value.values if isinstance(value, syntax.Several) else (value,)


def table_path(folder: Path, table: Declaration) -> Path:
    """Where a table is, for a .mfs file in `folder`. A path written on Windows works everywhere."""
    return folder / table.name.text.replace("\\", "/")
