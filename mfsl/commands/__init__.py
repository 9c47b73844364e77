"""The commands. Their modules import little until a command runs, so that `check` and `--help` feel instant."""

from __future__ import annotations

from typing import Annotated

import typer

import mfsl
from mfsl.commands import making, planning, studying
from mfsl.commands.common import guarded

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"mfsl {mfsl.__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")] = False,
) -> None:
    """Plan production and shipments across several factories. Start with: mfsl init"""


for _name, _command in {
    "init": making.init,
    "check": planning.check,
    "run": planning.run,
    "verify": planning.verify,
    "bound": planning.bound,
    "report": planning.report,
    "compile": planning.compile_model,
    "decode": planning.decode,
    "generate": making.generate,
    "import": making.import_benchmark,
    "compare": studying.compare,
    "sweep": studying.sweep,
}.items():
    app.command(_name)(guarded(_command))
