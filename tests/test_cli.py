import json
import re
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

import coursekit as ck
from coursekit.cli import copy_notebooks, main

ROOT = Path(__file__).parent.parent


@pytest.fixture
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return str(ck.example("two-span-fixed-ends").save("beam.toml"))


@pytest.mark.parametrize("method", [[], ["--method", "slope-deflection"]])
def test_json_holds_numbers_or_formulas(model, method, capsys):
    assert main(["solve", model, "--json", *method, "--set", "L=6", "--set", "w=8", "EI=1"]) == 0
    assert json.loads(capsys.readouterr().out)["reactions"]["A"] == pytest.approx(
        {"fx": 0, "fy": 27, "m": 30}
    )
    main(["solve", model, "--json", *method])
    assert json.loads(capsys.readouterr().out)["reactions"]["A"]["m"] == "5*L**2*w/48"


def test_a_working_is_printed_plotted_and_reported(model, capsys):
    assert (
        main(
            [
                "solve",
                model,
                "--method",
                "slope_deflection",
                "--plot",
                "a.pdf",
                "--report",
                "a.html",
            ]
        )
        == 0
    )
    assert "θ_B = −wL³/(96EI)" in capsys.readouterr().out
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")
    assert "<math" in Path("a.html").read_text(encoding="utf-8")
    assert main(["solve", model, "--report", "a.html"]) == 2
    assert main(["solve", model, "--report", "a.html", "--overwrite"]) == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["missing.toml"], "Cannot read missing.toml"),
        (["beam.toml", "--set", "L"], "no value"),
        (["beam.toml", "--set", "L=1,5"], "ambiguous"),
        (["beam.toml", "--method", "slope-deflecton"], "Did you mean 'slope_deflection'"),
        (["beam.toml", "--plot", "a.bmp"], ".png"),
        (["fan-truss", "--method", "slope_deflection"], "stiffness_method"),
    ],
)
def test_a_refusal_is_one_message_and_status_2(model, arguments, words, capsys):
    assert main(["solve", *arguments]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert words in err


def test_lab_copies_missing_notebooks_and_keeps_a_students_own(tmp_path):
    first, second, *_ = copy_notebooks(tmp_path / "mine")
    first.write_text("my notes")
    second.unlink()
    assert copy_notebooks(tmp_path / "mine") == [second]
    assert first.read_text() == "my notes"


def test_a_wheel_carries_the_notebooks_and_data_and_works_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(tmp_path)]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    script = (
        "import coursekit as ck, pathlib; from coursekit.cli import copy_notebooks;"
        "ck.exercise('05.2'); print(ck.__file__, len(ck.examples()), "
        "len(copy_notebooks(pathlib.Path('w'))))"
    )
    out = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path / "site", text=True)
    assert out.split()[-2:] == ["65", str(len(list(ROOT.glob("notebooks/*.ipynb"))))]
    assert out.startswith(str(tmp_path))


def test_environment_yml_agrees_with_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    listed = set(re.findall(r"- (\S+>=\S+)", (ROOT / "environment.yml").read_text()))
    wanted = [*project["dependencies"], *project["optional-dependencies"]["test"]]
    assert listed == {"python" + project["requires-python"], *wanted}
