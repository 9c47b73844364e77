"""How a file's tables were read, for a terminal."""

from __future__ import annotations

from mfsl.compiler.problem import counted
from mfsl.compiler.tables.sources import Reading
from mfsl.grammar.diagnostics import printable
from mfsl.report.text import columns


def show_reading(reading: Reading) -> str:
    sheet = f', sheet "{reading.sheet}"' if reading.sheet else ""
    sizes = f"{counted(reading.rows, 'row')} read, {reading.left_out:,} left out"
    title = f"{reading.keyword} from {reading.file}{sheet}: {sizes}"
    ignored = ", ".join(f'"{header}"' for header in reading.ignored) or "none"
    rows = [("attribute", "column", "first row"), *reading.attributes]
    return f"{printable(title)}\n{columns(rows, '<<<', '  ', widest=200)}\n  ignored: {printable(ignored)}\n"
