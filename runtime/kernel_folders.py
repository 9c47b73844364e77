"""Where compiled kernels are kept."""

from __future__ import annotations

import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import platformdirs

from mfsl.compiler import scratch

_RUNTIME = Path(__file__).parent
_SHARED_SOURCE = ("jit/*.py", "stretches.py")
"""What kernels of any package may call."""


def homes() -> list[Path]:
    """In order of preference."""
    own = platformdirs.user_cache_path("mfsl", appauthor=False)
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    return [Path(chosen, "mfsl"), own] if chosen else [own]


def is_writable(folder: Path) -> bool:
    """It is made if it is missing."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch.check_folder(folder)
    except OSError:
        return False
    return True


def writable_home() -> Path | None:
    return next(filter(is_writable, homes()), None)


def folders_for(kernel: Callable[..., Any], compiler: str) -> list[Path]:
    """In order of preference. They are named for the `compiler` and for all the source that the kernel may call."""
    version = _version(Path(kernel.__code__.co_filename).parent, compiler)
    return [home / version for home in homes()]


@cache
def _version(package: Path, compiler: str) -> str:
    shared = [path for pattern in _SHARED_SOURCE for path in sorted(_RUNTIME.glob(pattern))]
    digest = hashlib.sha256(f"{compiler} {sys.version}".encode())
    for path in [*shared, *sorted(package.rglob("*.py"))]:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
