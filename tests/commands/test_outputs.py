"""An output never replaces an input, and one that cannot be written loses nothing."""

import errno
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from support import ROOT, TUTORIAL, posix

import mfsl
from mfsl import files
from mfsl.runtime import kernel_folders


@pytest.fixture
def shop(cli):
    """A file with a table, and its plan."""
    Path("orders.csv").write_text("name,machine,time\na,saw,2\nb,saw,1\n")
    Path("shop.mfs").write_text('network shop machine saw costs { flow 1 } steps from "orders.csv"')
    Path("old.json").write_text(mfsl.solve(mfsl.load("shop.mfs"), moves=100).to_json())
    Path("actuals.csv").write_text("job,step,start\nb,1,0\n")
    Path("shop.fjs").write_text("1 1\n1 1 1 3\n")
    Path("model.sol").write_text("x 1\n")


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@posix
@pytest.mark.usefixtures("shop")
@pytest.mark.parametrize("link", [os.link, os.symlink])
@pytest.mark.parametrize(
    ("command", "output", "inputs"),
    [
        (
            "run shop.mfs --from old.json --now 1 --actuals actuals.csv -o",
            "a.csv",
            "shop.mfs orders.csv old.json actuals.csv",
        ),
        ("report shop.mfs old.json -o", "a.html", "shop.mfs orders.csv old.json"),
        ("simulate shop.mfs old.json --spread 0.1 -o", "a.json", "shop.mfs orders.csv old.json"),
        ("compile shop.mfs -o", "a.lp", "shop.mfs orders.csv"),
        ("decode shop.mfs model.sol -o", "a.json", "shop.mfs orders.csv model.sol"),
        ("import shop.fjs -o", "a.mfs", "shop.fjs"),
        ("compare shop.mfs -o", "a.csv", "shop.mfs orders.csv"),
        ("compare shop.mfs --results", "a.jsonl", "shop.mfs orders.csv"),
        ("sweep shop.mfs --scale holding=1,2 -o", "a.html", "shop.mfs orders.csv"),
    ],
)
def test_an_input_under_another_name_is_refused(cli, link, command, output, inputs):
    """A hard link is to the system what another spelling is on a disk that ignores case: the same file number."""
    before = contents()
    for name in inputs.split():
        link(name, output)
        assert f"{output}: error: this is one of the input files" in cli(*command.split(), output, status=2).err
        os.unlink(output)
    assert contents() == before


@pytest.mark.usefixtures("shop")
def test_on_a_disk_that_numbers_no_files_names_are_compared_without_their_case(monkeypatch):
    real = os.stat

    def unnumbered(*arguments, **options):
        mode, _, *rest = real(*arguments, **options)
        return os.stat_result((mode, 0, *rest))

    monkeypatch.setattr(os, "stat", unnumbered)
    assert files.writable([Path("actuals.csv")], [".csv"], ["orders.csv"]) == [Path("actuals.csv")]
    with pytest.raises(mfsl.InputError, match="one of the input files"):
        files.writable([Path("Orders.csv")], [".csv"], ["orders.csv"])


@pytest.mark.usefixtures("shop")
def test_a_new_plan_may_replace_the_one_that_it_starts_from_and_be_named_twice(cli, tmp_path):
    cli(
        "run",
        "shop.mfs",
        "--from",
        "old.json",
        "--seed",
        7,
        "--moves",
        100,
        "-o",
        "old.json",
        "-o",
        tmp_path / "old.json",
    )
    assert mfsl.load_plan("old.json").details["settings"]["seed"] == 7


@posix
@pytest.mark.usefixtures("shop")
@pytest.mark.parametrize("command", ["run shop.mfs -o a.csv -o b.html", "compare shop.mfs -o a.csv --results b.jsonl"])
def test_two_outputs_that_are_one_file_are_refused(cli, command):
    os.symlink("a.csv", command.split()[-1])
    assert "this is the same file as the output a.csv" in cli(*command.split(), status=2).err


@posix
@pytest.mark.parametrize(("make", "cause"), [("mkdir", "it is a folder"), ("mkfifo", "it is a device or a pipe")])
def test_only_a_plain_file_is_replaced(cli, make, cause):
    getattr(os, make)("plan.json")
    assert f"cannot write this file: {cause}" in cli("run", TUTORIAL, "-o", "plan.json", status=2).err


def test_a_folder_that_refuses_is_asked_once(tmp_path, monkeypatch):
    """On Windows, `tempfile` would take each refusal for a clash of names, and go on for hours."""
    attempts = []

    def refuse(path, *_, **__):
        attempts.append(path)
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(tempfile, "_get_candidate_names", lambda: pytest.fail("tempfile is trying names"))
    monkeypatch.setattr(kernel_folders, "homes", lambda: [tmp_path])
    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        with pytest.raises(mfsl.InputError, match="cannot write this file: Permission denied"):
            files.check_writable(tmp_path / "plan.json")
        assert kernel_folders.writable_home() is None
    assert len(attempts) == 2


def limited(command, size, **options):
    """Runs a command that can write no file larger than `size` bytes."""
    import resource

    # Python would leave bytecode that is cut short, also from the command's workers, and later fail to import it.
    environment = options.pop("env", os.environ) | {"PYTHONDONTWRITEBYTECODE": "1"}
    return subprocess.run(
        [sys.executable, "-m", "mfsl", *command.split()],
        env=environment,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        **{"stdout": subprocess.PIPE} | options,
    )


@pytest.fixture
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for suffix in ("mfs", "json"):
        shutil.copy(ROOT / "tests" / "stored" / "format1" / f"network.{suffix}", f"n.{suffix}")
    Path("shop.fjs").write_text("1 1\n1 1 1 3\n")
    Path("messy.mfs").write_text("network   messy   machine   saw   machine   mill")


@posix
@pytest.mark.usefixtures("stored")
@pytest.mark.parametrize(
    ("command", "size"),
    [
        ("run n.mfs --variant sa --moves 100 -o p.xlsx", 4_096),
        ("run n.mfs --variant mip --time-limit 3 -o p.json -o p.xlsx", 0),
        ("report n.mfs n.json -o p.xlsx -o p.json -o p.csv -o p.html", 20),
        ("simulate n.mfs n.json --spread 0.1 --runs 5 -o p.json -o p.csv -o p.html", 20),
        ("compile n.mfs -o p.lp -o p.mps", 20),
        ("compile n.mfs -o p.lp", 0),
        ("generate -o p.mfs", 20),
        ("import shop.fjs -o p.mfs", 20),
        ("compare n.mfs --variants bound --time-limit 1 -o p.html", 1_000),
    ],
)
def test_a_full_disk_is_an_error_for_each_output_and_keeps_the_old_files(command, size):
    outputs = [word for word in command.split() if word.startswith("p.")]
    for name in outputs:
        Path(name).write_text("old")
    before = contents()
    result = limited(command, size)
    messages = [line for line in result.stderr.splitlines() if not line.startswith(("[1/1]", "compiling"))]
    assert [line.partition(": error: cannot write this file: ")[0] for line in messages] == outputs
    assert result.returncode == 2
    assert {name: data for name, data in contents().items() if name != "p.jsonl"} == before
    assert bool(result.stdout) == command.startswith(("run", "simulate", "compare"))


@posix
@pytest.mark.usefixtures("stored")
@pytest.mark.parametrize(("command", "name"), [("fmt messy.mfs", "messy.mfs"), ("init new.mfs", "new.mfs")])
def test_a_full_disk_leaves_no_part_of_a_source_file(command, name):
    before = contents()
    result = limited(command, 20)
    assert (result.returncode, result.stderr) == (2, f"{name}: error: cannot write this file: File too large\n")
    assert contents() == before


@posix
@pytest.mark.usefixtures("stored")
@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("command", ["generate --jobs 500", "check n.mfs"])
def test_standard_output_on_a_full_disk_is_an_error(command, unbuffered):
    with open("out.txt", "w") as out:
        result = limited(command, 20, stdout=out, env=os.environ | {"PYTHONUNBUFFERED": unbuffered})
    (message,) = result.stderr.splitlines()
    assert result.returncode == 2
    assert message.startswith("<standard output>: error: cannot write this file: File too large")
