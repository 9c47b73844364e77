"""Reads files as people save them: any common encoding, line ending or kind of space."""

from __future__ import annotations

import codecs
import re
import unicodedata
from pathlib import Path

from mfsl.grammar.diagnostics import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1256", "cp850", "mac_roman", "cp932", "gb18030", "cp949"]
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


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """Clean text from `data`, in `encoding` or else the one that the bytes show."""
    encoding = encoding or _detect(data)
    try:
        if "\0" in data.decode(encoding, "replace").rstrip("\0"):
            raise InputError("this is not a text file; save it as plain UTF-8 text", name)
        text = data.decode(encoding)
    except (UnicodeError, LookupError):
        raise InputError(f"this is not readable as {encoding} text; save it as UTF-8", name) from None
    return clean(text)


def clean(text: str) -> str:
    """One spelling for line ends, spaces and accented letters."""
    text = _LINE_ENDS.sub("\n", text.rstrip("\0\x1a"))
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _SPACES.sub(" ", _INVISIBLE.sub("", text)))


def _detect(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if head.count(0) > len(head) // 8:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Windows-1252 where that reads as Western text: detectors often misjudge a few accents among numbers."""
    western = data.decode("cp1252", errors="replace")
    if not re.search(r"\ufffd|[À-ÿ]{4}|[A-Za-z][³¹¿£¥ˆ‡ƒ†‚„][a-z]|[a-z][ŽŸ]", western):
        return "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(data, cp_isolation=_CODE_PAGES).best()
    return guess.encoding if guess else "cp1252"
