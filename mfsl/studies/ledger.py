"""The file where a study keeps each result as it arrives: one JSON object to a line."""

from __future__ import annotations

import contextlib
import json
import os
from dataclasses import asdict
from pathlib import Path

from mfsl.grammar.diagnostics import InputError
from mfsl.studies.study import Result, Trial


class Ledger:
    """Lines are only ever added. One that was cut short by a crash is passed over, and its run is made again."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._results: dict[str, Result] = {}
        text = path.read_text("utf-8-sig", "replace") if path.exists() else ""
        self._separator = "\n" * (text[-1:] not in ("", "\n"))
        for line in text.splitlines():
            with contextlib.suppress(ValueError, KeyError, TypeError):
                entry = json.loads(line)
                if not entry["result"]["error"]:  # a run that failed gets another chance
                    self._results[entry["key"]] = Result(**entry["result"])

    def has(self, trial: Trial) -> bool:
        return trial.key in self._results

    def get(self, trial: Trial) -> Result:
        return self._results[trial.key]

    def add(self, trial: Trial, result: Result) -> None:
        self._results[trial.key] = result
        line = json.dumps({"key": trial.key, "run": trial.label, "result": asdict(result)})
        try:
            with self.path.open("a", encoding="utf-8") as file:
                file.write(f"{self._separator}{line}\n")
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"cannot write this file: {error.strerror}", str(self.path)) from None
        self._separator = ""
