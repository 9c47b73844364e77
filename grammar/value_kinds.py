"""The kinds of value that an attribute can take. `compiler/values.py` reads each, and `compiler/tables/` its cells."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, ClassVar


class Cells(Enum):
    """What the cells of a table's column hold."""

    TEXT = auto()
    NUMBERS = auto()
    DURATIONS = auto()
    MOMENTS = auto()


@dataclass(frozen=True, kw_only=True)
class ValueKind:
    """A value `names` declarations of these keywords, or is one of `choices`. A kind with no `cells` has no column.

    `terminal` is what the attribute's key is to the grammar, and so decides the rule for its value.
    """

    help: str
    terminal: str = "NAME"
    cells: Cells | None = None
    names: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    stand_in: ClassVar[Any] = None
    """For a required value that is missing, so that the checks can go on."""


@dataclass(frozen=True, kw_only=True)
class Number(ValueKind):
    """It may be 0 unless it `is_positive`, and under 0 only if it `is_signed`."""

    cells: Cells | None = Cells.NUMBERS
    is_positive: bool = False
    is_signed: bool = False
    stand_in = 0.0


@dataclass(frozen=True, kw_only=True)
class Spread(Number):
    help: str = "a coefficient of variation, such as 0.2"


@dataclass(frozen=True, kw_only=True)
class Share(Number):
    """A table's cell may give it in per cent."""

    help: str = "a share, such as 0.8"
    is_positive: bool = True


@dataclass(frozen=True, kw_only=True)
class Pace(Number):
    """`120 per h`. It is read as the units in one of the clock's."""

    help: str = "units for each unit of time, or such as 120 per min"
    is_positive: bool = True


@dataclass(frozen=True, kw_only=True)
class Whole(ValueKind):
    """With no `most`, it has the limit of any number."""

    help: str = "a whole number"
    cells: Cells | None = Cells.NUMBERS
    least: int = 0
    most: int | None = None
    stand_in = 1


@dataclass(frozen=True, kw_only=True)
class Duration(ValueKind):
    help: str = "a duration"
    cells: Cells | None = Cells.DURATIONS
    stand_in = 0.0


@dataclass(frozen=True, kw_only=True)
class Point(ValueKind):
    """A point in time. A bare date is the start of that day, unless it `is_end_of_day`."""

    help: str = "a point in time, or a date"
    cells: Cells | None = Cells.MOMENTS
    is_end_of_day: bool = False
    stand_in = 0.0


@dataclass(frozen=True, kw_only=True)
class Amount(ValueKind):
    """`3`, `0.5 per unit` or `2 + 0.5 per unit`. It is read as the fixed part and the part `per` something."""

    cells: Cells | None = Cells.NUMBERS
    per: str = "unit"
    stand_in = 0.0, 0.0


@dataclass(frozen=True, kw_only=True)
class Rate(Amount):
    """An amount for each unit of time. A column's header may say for which."""

    help: str = "money for each unit of time, perhaps per unit of the job's quantity"


@dataclass(frozen=True, kw_only=True)
class Span(ValueKind):
    """`90..100`, or a single number for both ends."""

    cells: Cells | None = Cells.NUMBERS
    stand_in = 1.0, 1.0


@dataclass(frozen=True, kw_only=True)
class Stretches(ValueKind):
    """Ranges of time and dates. They are read in order, and joined where they touch."""

    help: str = "ranges of time or dates, parted by commas"
    cells: Cells | None = Cells.MOMENTS
    stand_in = ()


@dataclass(frozen=True, kw_only=True)
class Days(Stretches):
    """Whole days. Those before time 0 are kept, since a shift of theirs may reach past it."""

    help: str = "dates and ranges of dates, parted by commas"


@dataclass(frozen=True, kw_only=True)
class YesOrNo(ValueKind):
    help: str = "yes or no"
    cells: Cells | None = Cells.TEXT
    choices: tuple[str, ...] = ("yes", "no")
    stand_in = False


@dataclass(frozen=True, kw_only=True)
class Naming(ValueKind):
    """If it `is_looked_up`, a name that is not declared is an error, and is left out. If not, the checks see to it."""

    terminal: str = "NAMING"
    cells: Cells | None = Cells.TEXT
    is_looked_up: bool = True


@dataclass(frozen=True, kw_only=True)
class OneName(Naming):
    """It is read with its place, for the checks to point at."""


@dataclass(frozen=True, kw_only=True)
class Names(Naming):
    stand_in = ()


@dataclass(frozen=True, kw_only=True)
class Needs(Naming):
    """`2 fitters, hoist`: each name once, with how many of it."""

    terminal: str = "NEEDS"
    units: Whole | Number
    stand_in = ()


@dataclass(frozen=True, kw_only=True)
class AsWritten(ValueKind):
    """A value with a form of its own, such as a route. The checks get its syntax."""
