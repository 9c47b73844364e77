import ast
import shutil
import subprocess
import sys
import zipfile

import pytest
from support import ROOT

import mfsl

LAYERS = ["grammar", "compiler", "runtime", "mfsl"]


def imported_layers(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        for name in [node.module or ""] if isinstance(node, ast.ImportFrom) else names:
            package, _, rest = name.partition(".")
            if package == "mfsl":
                yield rest.split(".")[0] if rest.split(".")[0] in LAYERS else "mfsl"


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_a_layer_imports_only_those_below_it(layer):
    used = {found for path in (ROOT / layer).rglob("*.py") for found in imported_layers(path)}
    assert layer in used
    assert used <= set(LAYERS[: LAYERS.index(layer) + 1])


def test_the_public_surface():
    assert sorted(mfsl.__all__) == [
        "InputError",
        "NoPlanError",
        "Plan",
        "Problem",
        "load",
        "load_plan",
        "loads",
        "solve",
        "to_pyomo",
        "verify",
    ]


def test_the_wheel_has_every_file_under_one_package_and_works_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for name in LAYERS:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    wanted = {
        f"mfsl/{path.relative_to(source).as_posix().removeprefix('mfsl/')}"
        for path in source.rglob("*")
        if path.is_file()
    }
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools import build_meta; build_meta.build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob(f"mfsl-{mfsl.__version__}-*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == wanted
        wheel.extractall(site)
    for command in (["init"], ["run", "starter.mfs", "--variant", "mip", "--time-limit", "60", "-o", "plan.html"]):
        subprocess.run([sys.executable, "-m", "mfsl", *command], cwd=site, check=True, capture_output=True)
    assert "optimal" in (site / "plan.html").read_text("utf-8")
