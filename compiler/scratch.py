"""Temporary files and folders, each made in one attempt.

On Windows, `tempfile` takes a refusal for a clash of names, and before Python 3.13 it tries for hours (CPython issue
66305).
"""

from __future__ import annotations

import tempfile
import uuid
from pathlib import Path


def unused_name(folder: Path) -> Path:
    return folder / f".mfsl-{uuid.uuid4().hex}.tmp"


def check_folder(folder: Path) -> None:
    """Raises OSError unless a file can be made in it."""
    probe = unused_name(folder)
    probe.touch(exist_ok=False)
    probe.unlink()


def new_folder() -> Path:
    """A private one in the system's temporary folder, which the caller removes."""
    folder = Path(tempfile.gettempdir(), f"mfsl-{uuid.uuid4().hex}").absolute()
    folder.mkdir(mode=0o700)
    return folder
