"""How a file's tables were read, for a terminal."""

from __future__ import annotations

from mfsl.compiler.problem import counted
from mfsl.compiler.tables.sources import Reading
from mfsl.grammar.diagnostics import printable
from mfsl.report.text import columns

_WIDEST_CELL = 200


def show_reading(reading: Reading) -> str:
    sheet = f', sheet "{reading.sheet}"' if reading.sheet else ""
    sizes = f"{counted(reading.rows, 'row')} read, {reading.left_out:,} left out"
    title = f"{reading.keyword} from {reading.file}{sheet}: {sizes}"
    ignored = ", ".join(f'"{header}"' for header in reading.ignored) or "none"
    rows = [("attribute", "column", "first row"), *reading.attributes]
    mapping = columns(rows, alignments="<<<", indent="  ", widest=_WIDEST_CELL)
    return f"{printable(title)}\n{mapping}\n  ignored: {printable(ignored)}\n"
