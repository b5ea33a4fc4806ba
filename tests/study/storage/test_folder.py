import errno
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import combcompare as cc
from tests.folders import TABLES, TEST_DATA, contents

SMALL = "[case]\nfuel = 'CH4'\n[sweep]\nphi = [0.8, 1.0]"


def test_a_line_break_in_a_methods_name_does_not_spoil_the_folder(write, tmp_path):
    methods = [{"method": "constant-cp", "name": "two\nlines"}]
    folder = cc.run_study(write("s.toml", SMALL), tmp_path / "out", methods=methods, report=False)
    assert folder.summary["method"][0] == "two lines"


def test_parquet_holds_the_same_results(write, tmp_path):
    study = write("s.toml", SMALL)
    as_csv, as_parquet = (
        cc.run_study(study, tmp_path / form, table_format=form, report=False) for form in ("csv", "parquet")
    )
    plainly_read = pd.read_parquet(tmp_path / "parquet" / "results.parquet")
    pd.testing.assert_frame_equal(plainly_read.astype(as_csv.table.dtypes), as_csv.table)
    pd.testing.assert_frame_equal(as_parquet.table, as_csv.table)
    pd.testing.assert_frame_equal(as_parquet.summary, as_csv.summary)
    pd.testing.assert_frame_equal(as_csv.table, cc.compare([cc.Case("CH4", phi=0.8), cc.Case("CH4")]).table)


def test_an_earlier_result_needs_overwrite_which_spares_other_files(cli, write, tmp_path):
    write("s.toml", SMALL)
    mine = {write("out/notes.txt", "mine"), write("out/figures/photo.png", "mine")}
    assert cli("run s.toml --out out --no-report --export xlsx").status == 0
    before = contents(tmp_path / "out")
    refused = cli("run s.toml --out out --no-report")
    assert refused.status == 2 and "--overwrite" in refused.err
    assert cli("run s.toml --out out --no-report --resume").status == 0
    assert contents(tmp_path / "out") == before
    assert cli("run s.toml --out out --no-report --overwrite").status == 0
    assert not (tmp_path / "out" / "results.xlsx").exists()
    assert all(path.read_text() == "mine" for path in mine)


@pytest.mark.parametrize(
    "name", ["results.csv", "manifest.json", "report.md", "figures/budget-waterfall.png"]
)
def test_a_users_file_with_one_of_our_names_is_never_replaced(cli, write, name):
    write("s.toml", "[case]\nfuel = 'CH4'")
    mine = write(f"out/{name}", "mine")
    outcome = cli("run s.toml --out out --overwrite")
    assert outcome.status == 2 and "not written by combcompare" in outcome.err
    assert mine.read_text() == "mine"


def test_a_manifest_cannot_claim_files_outside_its_folder(cli, write):
    write("s.toml", SMALL)
    mine = write("precious.txt", "mine")
    write(
        "out/manifest.json",
        json.dumps({"generator": "combcompare", "files": ["../precious.txt", str(mine), "..", ""]}),
    )
    assert cli("run s.toml --out out --no-report --overwrite").status == 0
    assert mine.read_text() == "mine"


def test_a_full_disk_leaves_the_earlier_result_whole(cli, write, tmp_path, monkeypatch):
    write("s.toml", SMALL)
    cli("run s.toml --out out --no-report")
    before = contents(tmp_path / "out", [*TABLES, "manifest.json"])

    def half_written(path, data):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", half_written)
        outcome = cli("run s.toml --out out --no-report --overwrite --methods volumetric")
    assert outcome.status == 2 and "No space left" in outcome.err
    assert contents(tmp_path / "out", [*TABLES, "manifest.json"]) == before
    assert cli("run s.toml --out out --no-report --resume --methods volumetric").status == 0
    assert set(pd.read_csv(tmp_path / "out" / "results.csv")["method"]) == {"volumetric", "cantera"}


@pytest.fixture
def stored(tmp_path):
    """A folder of format version 1, which every release must open."""
    return shutil.copytree(TEST_DATA / "format-1", tmp_path / "stored")


def test_a_stored_folder_opens_and_its_report_is_rebuilt(cli, stored):
    before = contents(stored, TABLES[:3])
    outcome = cli("report stored --tolerance '5 %'")
    assert outcome.status == 0 and "overestimates the adiabatic flame temperature by up to 101 K" in " ".join(
        outcome.out.split()
    )
    assert "within 5 % of equilibrium" in (stored / "report.md").read_text(encoding="utf-8")
    assert contents(stored, TABLES[:3]) == before


def test_a_stored_study_file_gives_its_stored_results(stored, tmp_path):
    again = cc.run_study(stored / "study.toml", tmp_path / "again", report=False).table
    old = pd.read_csv(stored / "results.csv", dtype={"id": str})
    assert again.columns[: len(old.columns)].tolist() == old.columns.tolist()
    assert again["T_K"].tolist() == pytest.approx(old["T_K"].tolist(), abs=0.01)


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        (
            "manifest.json",
            lambda text: text.replace('"format_version": 1', '"format_version": 99'),
            "Upgrade",
        ),
        ("manifest.json", lambda text: text[:50], "no readable manifest"),
        ("results.csv", lambda text: "".join(text.splitlines(True)[:-1]), "was changed"),
        (
            "results.csv",
            lambda text: "".join([text.splitlines(True)[0], *text.splitlines(True)[:0:-1]]),
            "was changed",
        ),
    ],
)
def test_a_damaged_folder_is_refused(cli, stored, name, change, words):
    (stored / name).write_text(change((stored / name).read_text()))
    outcome = cli("report stored")
    assert outcome.status == 2 and words in outcome.err


def test_empty_text_stays_empty(write, tmp_path):
    rows = write("rows.csv", "id,fuel,operator\n,CH4,\nb,CH4,AK\n")
    cc.run_study(rows, tmp_path / "out", methods=[], report=False)
    written = pd.read_csv(tmp_path / "out" / "results.csv", keep_default_na=False, dtype=str)
    assert written[["id", "operator"]].to_numpy().tolist() == [["1", ""], ["b", "AK"]]
