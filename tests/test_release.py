"""Programs written against a release keep working. The files that these tests read are never changed."""

import inspect
import json
import pickle
import shutil
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import pandas as pd
import pytest
import typer.main

import combcompare as cc
from combcompare.cli.main import app
from combcompare.moved import MOVED, RENAMED
from tests.examples import run_examples
from tests.folders import contents

DATA = Path(__file__).parent / "data"
RELEASES = {
    path.stem.removeprefix("interface-"): json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(DATA.glob("interface-*.json"))
}


def pinned(part):
    return [
        pytest.param(key, value, id=f"{release}: {key}")
        for release, interface in RELEASES.items()
        for key, value in interface.get(part, {}).items()
    ]


@pytest.mark.parametrize(
    "page", sorted(DATA.glob("manual-*/*")), ids=lambda page: f"{page.parent.name}/{page.stem}"
)
def test_the_released_manuals_examples_run_unchanged(page, cli, write):
    run_examples(page, cli, write, check_output=False)  # wording for people may improve


@pytest.mark.parametrize(("module", "names"), pinned("names"))
def test_every_documented_name_is_where_it_was(module, names):
    assert set(names) <= set(dir(import_module(module)))


@pytest.mark.parametrize(("function", "arguments"), pinned("arguments"))
def test_every_argument_is_still_taken(function, arguments):
    module, _, name = function.rpartition(".")
    signature = inspect.signature(getattr(import_module(module), name))
    by_position, by_name = (part.split() for part in arguments.split("*"))
    assert list(signature.parameters)[: len(by_position)] == by_position
    signature.bind(*by_position, **dict.fromkeys(by_name))


@pytest.mark.parametrize(("command", "flags"), pinned("flags"))
def test_every_flag_is_still_taken(command, flags):
    parameters = typer.main.get_command(app).commands[command].params
    assert set(flags) <= {flag for parameter in parameters for flag in parameter.opts}


@pytest.mark.parametrize(("line", "columns"), pinned("columns"))
def test_every_column_is_still_written_in_its_order(cli, write, line, columns):
    write(
        "gas.csv",
        "CO2 [%],CO [%],O2 [%],speed [rpm],torque [N*m],time_50cc [s],"
        "orifice_head [mmH2O]\n10,1,2,3000,50,30,9",
    )
    assert [name for name in cli(f"{line} --format csv").table if name in columns] == columns


@pytest.mark.parametrize(("line", "files"), pinned("files"))
def test_every_file_of_a_result_folder_keeps_its_columns(cli, tmp_path, line, files):
    assert cli(f"{line} --no-report --out out").status == 0
    for file, columns in files.items():
        assert [name for name in pd.read_csv(tmp_path / "out" / file) if name in columns] == columns


@pytest.fixture
def stored(tmp_path):
    """A folder that 3b78957 wrote, with a diagnosis, heat and uncertainty, beside its study and table."""
    return shutil.copytree(DATA / "format-1-3b78957", tmp_path / "stored")


def test_a_stored_diagnosis_in_heat_is_reported_whole(cli, stored):
    before = contents(stored, ["results.csv", "budget.csv", "diagnosis.csv"])
    assert cli("report stored --export xlsx").status == 0
    report = (stored / "report.md").read_text(encoding="utf-8")
    for fact in ("the higher heating value", "5488 kJ/kg too high", "±163 kJ/kg", "658.1 kW"):
        assert fact in report
    assert contents(stored, ["results.csv", "budget.csv", "diagnosis.csv"]) == before
    assert cc.open_results(stored).table["burner"].astype(int).unique().tolist() == [1, 2, 3]


def test_a_stored_study_in_heat_gives_its_stored_results(stored, tmp_path):
    again = cc.check(stored / "study.toml", tmp_path / "again", report=False).study.table
    old = pd.read_csv(stored / "results.csv")
    assert [name for name in again if name in old] == old.columns.tolist()
    for column in ("heat_J_kg", "u_heat_J_kg"):
        assert again[column].tolist() == pytest.approx(old[column].tolist(), rel=1e-6, nan_ok=True)


def test_a_folder_of_an_earlier_version_takes_an_export_without_solving(cli, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("combcompare.study.runner.__version__", "0.1.0")
        assert cli("run --fuel CH4 --out out --no-report").status == 0
    monkeypatch.delattr("combcompare.study.workers.solve_block")
    assert cli("run --fuel CH4 --out out --no-report --resume --export xlsx").status == 0
    assert (tmp_path / "out" / "results.xlsx").is_file()


@pytest.mark.parametrize("old", MOVED)
def test_a_moved_module_holds_the_very_same_things(old):
    module, main = import_module(f"combcompare.{old}"), import_module(f"combcompare.{MOVED[old].split()[0]}")
    assert all(getattr(module, name) is getattr(main, name) for name in dir(main) if name[0] != "_")


@pytest.mark.parametrize("module", RENAMED)
def test_every_renamed_thing_answers_to_its_old_name(module):
    assert all(attrgetter(old)(import_module(f"combcompare.{module}")) is not None for old in RENAMED[module])


def test_a_pickle_from_before_a_move_loads():
    assert pickle.loads(b"ccombcompare.mixture.ultimate\nAnalysis\n(F0.8\ntR.").C == 0.8


def test_the_manual_teaches_no_old_name():
    root = Path(__file__).parent.parent
    manual = "".join(
        page.read_text(encoding="utf-8")
        for page in (root / "README.md", *root.glob("docs/**/*.md"), *root.glob("docs/*.ipynb"))
    )
    assert [old for old in MOVED if f"combcompare.{old} " in manual or f"| `{old}` |" in manual] == []


@pytest.mark.parametrize(
    "name",
    [
        "analysis.fuel_sheet.with_errors",
        "analysis.gaps.summarise",
        "analysis.validity.by_simplicity",
        "analysis.validity.range_table",
        "analysis.validity.simplest_map",
        "analysis.working.fitted_and_exact",
        "cli.cases.compare",
        "report.study_tables.validity_grid",
    ],
)
def test_a_function_that_the_manual_did_not_show_is_found_too(name):
    module, _, function = name.rpartition(".")
    assert callable(getattr(import_module(f"combcompare.{module}"), function))
