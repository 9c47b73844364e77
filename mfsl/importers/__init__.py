"""Turns public benchmark files of job shops, flexible job shops and flow shops into .mfs text."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from mfsl.compiler import limits
from mfsl.grammar.diagnostics import InputError, Source, suggestion
from mfsl.grammar.text import decode, read_bytes
from mfsl.importers.reading import Instance, instances
from mfsl.importers.writing import write

_OBJECTIVES = ("makespan", "tardiness", "flow")
_KINDS = ("network", "chain")
_MOST_LISTED = 10


class Imported(NamedTuple):
    text: str
    note: str


def convert(path: Path, objective: str, instance: str | None = None, kind: str | None = None) -> Imported:
    """`instance` is a name or a number from 1. With no `kind`, only a matrix of times becomes a chain."""
    for flag, given, choices in (("--objective", objective, _OBJECTIVES), ("--as", kind or "network", _KINDS)):
        if given not in choices:
            raise InputError(f"{flag} must be {' or '.join(choices)}, not '{given}'")
    source = Source(str(path), decode(read_bytes(path, limits.FILE_BYTES), str(path)))
    found = instances(source, flexible=path.suffix.lower() == ".fjs")
    index, note = _chosen(found, instance, path), ""
    shop = found[index]
    if kind == "chain" and not shop.is_flow_shop:
        raise InputError("this is no flow shop, so it cannot be a chain: its jobs take different ways", str(path))
    if kind is None and shop.is_flow_shop and not shop.is_matrix and len(shop.jobs) > 1 < shop.machines:
        note = "this is a flow shop. As a network, its jobs may overtake each other; for one order on all machines, "
        note += "as published results mostly assume, add --as chain"
    words = [path.stem, str(index + 1), objective] if found[1:] else [path.stem, objective]
    name = re.sub(r"\W+", "_", "_".join(words))
    lines = write(shop, kind or ("chain" if shop.is_matrix else "network"), name, objective)
    return Imported("\n".join(lines) + "\n", note)


def _chosen(found: list[Instance], wanted: str | None, path: Path) -> int:
    numbers = {str(index + 1): index for index in range(len(found))}
    names = {shop.name: index for index, shop in enumerate(found) if shop.name}
    if wanted is None and len(found) == 1:
        return 0
    if (index := (names | numbers).get(wanted or "")) is not None:
        return index
    choices = f"choose one of the file's instances with --instance, from 1 to {len(found)}"
    if names:
        choices += (
            f", or by name ({', '.join(list(names)[:_MOST_LISTED])}{', ...' if len(names) > _MOST_LISTED else ''})"
        )
    raise InputError(choices + suggestion(wanted or "", names), str(path))
