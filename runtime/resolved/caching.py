"""Remembers results by the identity of the arguments, since a hash of their values would go through every stop."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar, TypeVarTuple

_MOST_RESULTS = 1024
"""For each function, so that a long-lived process does not keep all."""

Result = TypeVar("Result")
Arguments = TypeVarTuple("Arguments")


class _Key:
    def __init__(self, arguments: tuple[Any, ...]) -> None:
        self.arguments = arguments
        self._identity = tuple(map(id, arguments))  # which no others can get while this key holds these

    def __hash__(self) -> int:
        return hash(self._identity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Key) and self._identity == other._identity


def cached_by_identity(function: Callable[[*Arguments], Result]) -> Callable[[*Arguments], Result]:
    @lru_cache(maxsize=_MOST_RESULTS)
    def by_key(key: _Key) -> Result:
        return function(*key.arguments)

    @wraps(function)
    def cached(*arguments: *Arguments) -> Result:
        return by_key(_Key(arguments))

    return cached
