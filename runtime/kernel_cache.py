"""Keeps compiled kernels on disk. A file that is damaged is compiled again, and one that cannot be written is skipped.

Numba's own cache trusts its files, and misses a change in a function that is called from another file.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

from mfsl.compiler import scratch

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_SHARED_SOURCE = ("jit.py", "linking.py", "rows.py", "stretches.py")


@cache
def _folders(package: Path) -> list[Path]:
    """The folders, in order of preference, for this version of the kernels in `package`, which call no others."""
    digest = hashlib.sha256(f"{numba.__version__} {sys.version}".encode())
    for path in [*map(Path(__file__).with_name, _SHARED_SOURCE), *sorted(package.glob("*.py"))]:
        digest.update(path.read_bytes())
    return [home / digest.hexdigest()[:16] for home in homes()]


def homes() -> list[Path]:
    own, chosen = platformdirs.user_cache_path("mfsl", appauthor=False), os.environ.get("NUMBA_CACHE_DIR")
    return [Path(chosen, "mfsl"), own] if chosen else [own]


def writable_home() -> Path | None:
    for home in homes():
        with contextlib.suppress(OSError):
            home.mkdir(parents=True, exist_ok=True)
            scratch.check_folder(home)
            return home
    return None


class KernelCache(NullCache):
    """One file for each signature and kind of CPU: a checksum, and then the compiled kernel."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = function.__name__
        self._folders = _folders(Path(function.__code__.co_filename).parent)

    def _paths(self, signature: Any, codegen: Any) -> list[Path]:
        key = hashlib.sha256(repr((signature, codegen.magic_tuple())).encode()).hexdigest()[:16]
        return [folder / f"{self._name}-{key}.kernel" for folder in self._folders]

    def load_overload(self, signature: Any, context: Any) -> Any:
        # With no `context.refresh()`, which only compiling needs, and which would double the time to start.
        for path in self._paths(signature, context.codegen()):
            with contextlib.suppress(OSError):
                data = path.read_bytes()
                checksum, payload = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
                if checksum == hashlib.sha256(payload).digest():
                    return CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        payload = serialize.dumps(compiled._reduce())
        for path in self._paths(signature, compiled.codegen):
            draft = scratch.unused_name(path.parent)
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(hashlib.sha256(payload).digest() + payload)
                draft.replace(path)
                return
            except OSError:
                with contextlib.suppress(OSError):
                    draft.unlink()
