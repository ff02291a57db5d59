"""Imports run one way, and the heavy or optional libraries stay where they belong."""

import ast
import os
import subprocess
import sys

import pytest
from support import EXAMPLES, ROOT

OURS = {"studies", "compliant", "rigid", "fem"}
MAY_IMPORT = {"studies": OURS, "compliant": OURS - {"studies"}, "rigid": {"rigid"}, "fem": {"fem"}}
OF_STUDIES = {"ruamel", "optuna", "click", "rich", "pydantic", "distributed"}


def imports(path):
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
    return {name.partition(".")[0] for name in names}


@pytest.mark.parametrize("package", sorted(OURS))
def test_imports_run_downwards(package):
    forbidden = (OURS - MAY_IMPORT[package]) | (set() if package == "studies" else OF_STUDIES)
    assert {path.name: found for path in (ROOT / package).rglob("*.py") if (found := imports(path) & forbidden)} == {}


def test_one_module_imports_gmsh():
    users = [path for package in OURS for path in (ROOT / package).rglob("*.py") if "gmsh" in imports(path)]
    assert users == [ROOT / "fem" / "_gmsh.py"]


def test_help_loads_nothing_heavy():
    code = "import sys, studies._cli; print(sorted({'numpy', 'pydantic', 'gmsh'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True).stdout == "[]\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("paper_folder", 0),
        ("shape_change", 0),
        ("hyperboloid_frame", 0),
        ("eight_bar_synthesize", 0),
        ("cantilever", 1),
    ],
)
def test_without_the_libraries_of_gmsh(tmp_path, name, status):
    (tmp_path / "gmsh.py").write_text("raise OSError('libGLU.so.1: cannot open shared object file')")
    arguments = [sys.executable, "-m", "studies", "run", EXAMPLES / f"{name}.yaml", "--out", tmp_path / "out"]
    done = subprocess.run(
        arguments, cwd=ROOT, env=os.environ | {"PYTHONPATH": str(tmp_path)}, capture_output=True, text=True
    )
    assert done.returncode == status, done.stderr
    assert ("apt-get install libglu1-mesa" in done.stderr) == bool(status)
    assert "Traceback" not in done.stderr
