"""Fills lines with pieces, breaking at the best places first."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from mfsl.editor.formatting.pieces import Break, Piece, fits_a_line, flat
from mfsl.grammar.diagnostics import width

WIDTH = 120


def split(pieces: Sequence[Piece], begins: Callable[[Piece], bool]) -> list[list[Piece]]:
    parts: list[list[Piece]] = []
    for piece in pieces:
        if not parts or begins(piece):
            parts.append([])
        parts[-1].append(piece)
    return parts


class Lines:
    def __init__(self) -> None:
        self.done: list[str] = []
        self._line, self._is_closed = "", False

    def finished(self) -> list[str]:
        self.new_line(0)
        return self.done

    def new_line(self, indent: int, comments: Sequence[str] = ()) -> None:
        if self._line.strip():
            self.done.append(self._line)
        self.done += [" " * indent + comment for comment in comments]
        self._line, self._is_closed = " " * indent, False

    def write(self, text: str, spaces: int = 0, comment: str = "") -> None:
        self._line += (" " * spaces if self._line.strip() else "") + text + (f"  {comment}" if comment else "")
        self._is_closed = bool(comment)

    def has_room(self, pieces: Sequence[Piece]) -> bool:
        """Whether they can all follow on this line."""
        first = pieces[0]
        is_wanted = not (self._is_closed or first.lines_before or first.starts_line) or not self._line.strip()
        return is_wanted and fits_a_line(pieces) and width(self._line) + first.spaces + width(flat(pieces)) <= WIDTH

    def fill(self, pieces: Sequence[Piece], indents: Mapping[Break, int], rank: Break = Break.ROUTES) -> None:
        """The first piece goes on this line, which must be open for it."""
        if len(pieces) == 1 or self.has_room(pieces):
            self.write(flat(pieces), pieces[0].spaces, pieces[-1].comment)
            return
        # Where nothing better is left, only a comment breaks the line.
        parts = split(pieces, lambda piece: rank == Break.NONE or piece.rank == rank)
        for number, part in enumerate(parts):
            is_forced = self._is_closed or bool(part[0].lines_before)
            if number and (is_forced if rank == Break.NONE else not self.has_room(part)):
                self.new_line(indents[rank], part[0].lines_before)
            self.fill(part, indents, Break(min(rank + 1, Break.NONE)))
