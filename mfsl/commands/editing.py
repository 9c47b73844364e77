"""The commands for writing files: the formatter and the language server."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import mfsl
from mfsl import files
from mfsl.commands.common import BAD_INPUT, say
from mfsl.compiler import limits
from mfsl.grammar.diagnostics import Diagnostic, printable
from mfsl.runtime import standard_input

_WOULD_CHANGE = 1


def fmt(
    paths: Annotated[list[Path], typer.Argument(metavar="FILE...", help=".mfs files.", show_default=False)],
    check: Annotated[bool, typer.Option("--check", help="Change nothing, and exit 1 if a file would change.")] = False,
) -> None:
    """Rewrite files in the one layout, keeping every comment and the meaning."""
    status = 0
    for path in paths:
        try:
            if (content := _reformatted(path)) is None:
                continue
            if check:
                status = max(status, _WOULD_CHANGE)
            else:
                files.check_writable(path)
                files.write(path, content)
            print(printable(f"{'would reformat' if check else 'reformatted'} {path}"))
        except mfsl.InputError as error:
            say(str(error))
            status = BAD_INPUT
    raise typer.Exit(status)


def _reformatted(path: Path) -> bytes | None:
    """In the file's own encoding, or None if it is as it should be."""
    from mfsl.editor.formatting import formatted
    from mfsl.grammar.text import decode_as_it_is, read_bytes

    def doubt(message: str) -> None:
        say(str(Diagnostic("warning", message, str(path))))

    text, encoding, mark = decode_as_it_is(read_bytes(path, limits.FILE_BYTES), str(path), doubt=doubt)
    new = formatted(text, str(path))
    return None if new == text else mark + new.encode(encoding)


def lsp(stdio: Annotated[bool, typer.Option("--stdio", hidden=True)] = True) -> None:
    """Run the language server, on standard input and output."""
    try:
        from mfsl.editor.server import server
    except ModuleNotFoundError as error:
        if error.name not in ("pygls", "lsprotocol"):
            raise
        raise mfsl.InputError("the language server needs the extra 'lsp'; in a clone: pip install '.[lsp]'") from None
    server.start_io(standard_input.take())
