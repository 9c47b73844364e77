"""Puts items in order from finished goods down."""

from __future__ import annotations

from collections.abc import Collection
from graphlib import TopologicalSorter

from mfsl.compiler.materials.records import Item


def from_the_top(items: Collection[Item]) -> list[Item]:
    """Level by level, and by name within each. Raises graphlib's CycleError for a bill that contains itself."""
    by_name = {item.name: item for item in items}
    sorter = TopologicalSorter[str]()
    for name in sorted(by_name):
        sorter.add(name)
        for component, _ in by_name[name].uses:
            sorter.add(component, name)

    sorter.prepare()
    order = []
    while level := sorter.get_ready():
        order += sorted(level)
        sorter.done(*level)
    return [by_name[name] for name in order]
