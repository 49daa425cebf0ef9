import ast
import re
import subprocess
import sys
import zipfile

import pytest

import fleetlife as fl
from tests.command import fleetlife
from tests.reference_pages import commands
from tests.support import ROOT


@pytest.mark.parametrize("command", [(), *commands()], ids=" ".join)
def test_each_help_has_an_example(command):
    examples = fleetlife(*command, "--help").out.partition("Example")[2]
    assert " ".join(["fleetlife", *command]) in examples


def test_help_imports_nothing_heavy():
    heavy = {"numpy", "pandas", "scipy", "pydantic", "rich"}
    code = f"import sys, fleetlife._cli.app; print(*{heavy} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
        == "\n"
    )


def test_every_public_name_loads_and_is_documented():
    reference = (ROOT / "docs" / "reference" / "python.md").read_text(encoding="utf-8")
    for name in fl.__all__:
        assert getattr(fl, name).__doc__
        assert f"fl.{name}" in reference


def test_the_wheel_holds_every_source_file_and_runs_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path)
        packed = set(wheel.namelist())
    sources = (path for path in (ROOT / "pipeline").rglob("*.*") if "__pycache__" not in path.parts)
    assert {path.relative_to(ROOT / "pipeline").as_posix() for path in sources} <= packed
    code = "import fleetlife._cli.app as app; print(app.__file__); app.main()"
    done = subprocess.run(
        [sys.executable, "-c", code, "init", "demo", "--example"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, str(tmp_path) in done.stdout) == (0, True)
    assert (tmp_path / "demo" / "data" / "limits.csv").exists()


def test_the_mathematics_holds_no_sentences():
    def texts(path):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        return [
            str(node.value) for node in nodes if isinstance(node, ast.Constant) and node not in docstrings
        ]

    strings = [
        text for path in (ROOT / "pipeline" / "fleetlife" / "_models").rglob("*.py") for text in texts(path)
    ]
    assert "weibull" in strings
    assert [text for text in strings if re.search(r"\w+ \w+ \w+", text) and " = " not in text] == []
