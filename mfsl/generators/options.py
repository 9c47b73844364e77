"""Checks the options of a generator."""

from __future__ import annotations

from collections.abc import Collection

from mfsl.grammar.diagnostics import InputError, suggestion


def one_of(name: str, given: str, choices: Collection[str]) -> None:
    if given not in choices:
        raise InputError(f"{name} must be {' or '.join(choices)}, not '{given}'{suggestion(given, choices)}")
