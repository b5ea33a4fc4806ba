"""Programs written against a release keep working. The files that these tests read are never changed."""

import json
import pickle
from importlib import import_module
from pathlib import Path

import pytest
import typer.main

from combcompare.cli.main import app
from combcompare.moved import MOVED
from tests.examples import run_examples

DATA = Path(__file__).parent / "data"
RELEASED = json.loads((DATA / "interface-0.1.0.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("page", sorted((DATA / "manual-0.1.0").iterdir()), ids=lambda page: page.stem)
def test_the_released_manuals_examples_run_unchanged(page, cli, write):
    run_examples(page, cli, write, check_output=False)  # wording for people may improve


@pytest.mark.parametrize("module", RELEASED["names"])
def test_every_documented_name_is_where_it_was(module):
    assert set(RELEASED["names"][module]) <= set(dir(import_module(module)))


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_every_flag_is_still_taken(command):
    parameters = typer.main.get_command(app).commands[command].params
    assert set(RELEASED["flags"][command]) <= {flag for parameter in parameters for flag in parameter.opts}


@pytest.mark.parametrize("line", RELEASED["columns"])
def test_every_column_is_still_written_in_its_order(cli, write, line):
    write(
        "gas.csv",
        "CO2 [%],CO [%],O2 [%],speed [rpm],torque [N*m],time_50cc [s],"
        "orifice_head [mmH2O]\n10,1,2,3000,50,30,9",
    )
    released = RELEASED["columns"][line]
    assert [name for name in cli(f"{line} --format csv").table if name in released] == released


@pytest.mark.parametrize("old", MOVED)
def test_a_moved_module_holds_the_very_same_things(old):
    module, main = import_module(f"combcompare.{old}"), import_module(f"combcompare.{MOVED[old].split()[0]}")
    assert all(getattr(module, name) is getattr(main, name) for name in dir(main) if name[0] != "_")


def test_a_pickle_from_before_a_move_loads():
    assert pickle.loads(b"ccombcompare.mixture.ultimate\nAnalysis\n(F0.8\ntR.").C == 0.8


def test_the_manual_teaches_no_old_name():
    root = Path(__file__).parent.parent
    manual = "".join(
        page.read_text(encoding="utf-8") for page in (root / "README.md", *root.glob("docs/*.*"))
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
