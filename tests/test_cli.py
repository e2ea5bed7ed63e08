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
from coursekit.exercises.worksheet import different_problems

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


def test_a_worksheet_has_a_different_problem_a_student_and_a_separate_key(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("coursekit.cli._PATIENCE", -1)
    assert main(["worksheet", "truss", "--count", "6", "--seed", "spring", "--level", "1"]) == 0
    assert "Working 6 of 6" in capsys.readouterr().err
    sheets, key = (Path(f"truss-level-1{end}.html").read_text("utf-8") for end in ("", "-key"))
    assert len(set(re.findall(r"<svg.*?</svg>", sheets, re.DOTALL))) == 6
    assert "spring" not in sheets
    assert "Solution" not in sheets
    assert key.count("Member forces") == 6
    seed = re.search(r"seed (spring-\d+)", key)[1]
    assert ck.practice("truss", seed, 1).structure.plot().svg() in sheets


def test_problems_that_repeat_are_passed_over_until_the_topic_runs_out():
    found = []
    with pytest.raises(ck.LimitError, match="Ask for fewer"):
        found.extend(e.question for e in different_problems("thin-walled", 1, "1"))
    assert len(set(found)) == len(found) > 200


@pytest.mark.parametrize("name", ["week.html", "week-key.html"])
def test_a_worksheet_replaces_nothing(tmp_path, name, capsys):
    (tmp_path / name).write_text("mine")
    assert main(["worksheet", "truss", "--out", str(tmp_path / "week.html")]) == 2
    assert f"{name} already exists" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["trus"], "Did you mean 'truss'"),
        (["truss", "--count", "0"], "from 1 to 500"),
        (["truss", "--level", "5"], "1, 2 or 3"),
        (["truss", "--out", "week.pdf"], ".html"),
        (["truss", "--out", "missing/week.html"], "folder that exists"),
    ],
)
def test_a_bad_worksheet_is_refused(arguments, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["worksheet", *arguments]) == 2
    assert words in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
