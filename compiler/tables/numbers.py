"""Numbers as people write them in tables: with a decimal point or comma, and with thousands marked."""

from __future__ import annotations

import re
from collections.abc import Iterable

NUMBER = re.compile(r"[-+−]?(?:[0-9]{1,3}(?:[ '’_][0-9]{3})+(?![0-9])|[0-9]*)[0-9.,]*(?<=[0-9.])(?:[eE][-+]?[0-9]+)?")
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9][0-9]{{0,2}}(?:[{group} '’_][0-9]{{3}})+|[0-9]+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
        r"(?:[eE][-+]?[0-9]+)?"
    )
    for mark, group in ((".", ","), (",", "."))
}


def readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that it could have."""
    text = text.replace("−", "-")
    return {
        mark: float(re.sub(rf"[^-+0-9eE{mark}]", "", text).replace(",", "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


def with_sign_in_front(text: str) -> str:
    """`-12` for `12-` and `(12)`, as ledgers write it."""
    found = re.fullmatch(r"\(([^-−]+)\)|([^-−]+)[-−]", text)
    return f"-{(found[1] or found[2]).strip()}" if found else text


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove."""
    found = (readings(number) for cell in cells if "," in cell or "." in cell for number in NUMBER.findall(cell))
    return {next(iter(options)) for options in found if len(options) == 1}


def number(text: str, mark: str | None) -> float:
    """Raises ValueError, in the user's words, where `text` is no number or could be two."""
    if text.isdecimal():
        return float(text)
    options = readings(text)
    if not options:
        raise ValueError(f"'{text}' is not a number")
    if mark in options:
        return options[str(mark)]
    if len(set(options.values())) > 1:
        low, high = sorted(options.values())
        raise ValueError(
            f"'{text}' could be {low:g} or {high:g}, and nothing in its column settles it; "
            "add 'decimal comma' or 'decimal point' to the table's block"
        )
    if mark is not None:
        raise ValueError(
            f"'{text}' does not have the decimal {'point' if mark == '.' else 'comma'} that its block declares"
        )
    return next(iter(options.values()))
