"""Reads files as people save them: any common encoding, line ending or kind of space."""

from __future__ import annotations

import codecs
import re
import unicodedata
from bisect import bisect_right
from collections.abc import Callable
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from mfsl.grammar.diagnostics import InputError

_MARKS = {
    "utf-32-le": codecs.BOM_UTF32_LE,
    "utf-32-be": codecs.BOM_UTF32_BE,
    "utf-8": codecs.BOM_UTF8,
    "utf-16-le": codecs.BOM_UTF16_LE,
    "utf-16-be": codecs.BOM_UTF16_BE,
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1256", "cp850", "mac_roman", "cp932", "gb18030", "cp949"]
_SMALL_LETTERS = 0.7
_STRAY_BYTES = "mfsl-stray-bytes"
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_NOT_WESTERN = re.compile(r"\ufffd|[¡-ÿ]{4}|[A-Za-zÀ-ÿ][¨³¹¿£¥¸¾ˆ‡ƒ†‚„]+[a-zÀ-ÿ]|[a-z][ŽŸ]|[ƒ¨¸]")
_WESTERN = (
    "äöüß",
    "àâçéèêëîïôûùüÿœæ",
    "áéíóúüñ",
    "áàâãçéêíóôõúü",
    "àèéìòù",
    "àçèéíïòóúü",
    "åäöéšž",
    "æøåé",
    "áðéíóúýþæö",
)
_CENTRAL = ("áčďéěíňóřšťúůýž", "ąćęłńóśźż", "áéíóöőúüű", "áäčďéíĺľňóôŕšťúýž", "čćđšž", "ăâîşţ")
"""The accented letters of some languages. No word mixes those of two."""
_MISPLACED = re.compile("[ìòù][a-z]|ñ[b-df-hj-np-tv-z]|õ[^e]")
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\u00ad]")
_LINE_ENDS = re.compile("\r\n?|[\u2028\u2029]")


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content, refused before it is read in full if it is over `limit` bytes."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read this file: {getattr(error, 'strerror', error)}", str(path)) from None
    if len(data) > limit:
        raise InputError(f"the file is larger than the limit of {limit >> 20} MB", str(path))
    return data


class Decoded(NamedTuple):
    """`mark` is the byte-order mark that the bytes began with, if any."""

    text: str
    encoding: str
    mark: bytes


def decode(data: bytes, name: str, encoding: str | None = None, doubt: Callable[[str], None] | None = None) -> str:
    """Clean text from `data`, in `encoding` or else the one that the bytes show. `doubt` hears of a mere guess."""
    return clean(decode_as_it_is(data, name, encoding, doubt).text)


def decode_as_it_is(
    data: bytes, name: str, encoding: str | None = None, doubt: Callable[[str], None] | None = None
) -> Decoded:
    encoding = encoding or _detect(data)
    try:
        if "\0" in data.decode(encoding or "latin-1", "replace").rstrip("\0"):
            raise InputError("this is not a text file; save it as plain UTF-8 text", name)
        if encoding is None:
            encoding = _guess(data)
            if doubt:
                doubt(f"this is not UTF-8, and was read as {encoding}; if names look wrong, save it as UTF-8")
        mark = _MARKS[encoding] if encoding in _MARKS and data.startswith(_MARKS[encoding]) else b""
        text = data[len(mark) :].decode(encoding, _STRAY_BYTES if encoding == "utf-8" else "strict")
    except (UnicodeError, LookupError):
        raise InputError(f"this is not readable as {encoding} text; save it as UTF-8", name) from None
    return Decoded(text, encoding, mark)


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Text that was pasted into a UTF-8 file from a Windows-1252 one."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_western)


def clean(text: str) -> str:
    """One spelling for line ends, spaces and accented letters."""
    text = _LINE_ENDS.sub("\n", text.rstrip("\0\x1a"))
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _SPACES.sub(" ", _INVISIBLE.sub("", text)))


class Cleaned:
    """The clean `text` of what a user wrote, and the way between positions in the two."""

    def __init__(self, written: str) -> None:
        self.written = written
        lines = re.split("(?<=\n)|(?<=\r)(?!\n)", written)
        cleaned = [clean(line) for line in lines]
        self.text = "".join(cleaned)
        self._lines = [line.rstrip("\r\n") for line in lines]
        self._is_clean = [ours.startswith(theirs) for ours, theirs in zip(cleaned, self._lines, strict=True)]
        self._starts = list(accumulate(map(len, lines[:-1]), initial=0))
        self._clean_starts = list(accumulate(map(len, cleaned[:-1]), initial=0))

    def line(self, number: int) -> str:
        """As it is written, from 0, without its end."""
        return self._lines[min(number, len(self._lines) - 1)]

    def written_place(self, position: int) -> tuple[int, int]:
        """The line and the column, from 0, of a position in the clean text; past any accent of the letter before."""
        number = bisect_right(self._clean_starts, position) - 1
        line = self.line(number)
        column = position - self._clean_starts[number]
        if self._is_clean[number]:
            return number, min(column, len(line))
        return number, bisect_right(range(len(line) + 1), column, key=lambda end: len(clean(line[:end]))) - 1

    def position(self, line: int, column: int) -> int:
        """The reverse."""
        if line >= len(self._lines):
            return len(self.text)
        return self._clean_starts[line] + len(clean(self.line(line)[:column]))

    def raw(self, start: int, end: int) -> str:
        """What is written for a stretch of the clean text."""
        low, high = (self._starts[line] + column for line, column in map(self.written_place, (start, end)))
        return self.written[low:high]


def _detect(data: bytes) -> str | None:
    for encoding, mark in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if head.count(0) > len(head) // 8:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    text = data.decode("utf-8", "replace")
    if data.isascii() or len(_NOT_ASCII.findall(text)) >= 2 * text.count("\ufffd"):
        return "utf-8"
    # Detectors often misjudge a few accents among many numbers, so what reads as Western text is.
    western = data.decode("cp1252", "replace")
    odd = _MISPLACED.search(western) or not _is_written_in(_WESTERN, western)
    return None if _NOT_WESTERN.search(western) or (odd and _is_central(data)) else "cp1252"


def _is_written_in(alphabets: tuple[str, ...], text: str) -> bool:
    accents = {frozenset(_NOT_ASCII.findall(word)) for word in set(re.findall(r"[^\W\d_]+", text.lower()))}
    return all(any(letters.issubset(alphabet) for alphabet in alphabets) for letters in accents)


def _is_central(data: bytes) -> bool:
    text = data.decode("cp1250", "replace")
    return "\ufffd" not in text and text != data.decode("cp1252", "replace") and _is_written_in(_CENTRAL, text)


def _guess(data: bytes) -> str:
    from charset_normalizer import from_bytes

    if _is_central(data):
        return "cp1250"
    words = b" ".join(word for word in re.split(rb"[\s,;]+", data) if not word.isascii())
    high = [byte for byte in words if byte > 127]
    is_cyrillic = all(byte >= 0xC0 or byte in b"\xa8\xb8" for byte in high)
    if is_cyrillic and sum(byte >= 0xE0 for byte in high) > _SMALL_LETTERS * len(high):
        return "cp1251"  # mostly small Cyrillic letters, which in a short text the detector takes for Korean
    guess = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return guess.encoding if guess else "cp1252"
