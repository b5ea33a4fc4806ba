import numpy as np
import pandas as pd
import pytest

import combcompare as cc
from combcompare.report.figures import budget, style
from tests.folders import TABLES, contents

ONE_CASE = "[case]\nfuel = 'CH4'"
AMMONIA = "[case]\nfuel = 'NH3'\n[sweep]\nP = ['1 bar', '5 bar', '20 bar']\nphi = [0.8, 1.0, 1.2]"


def broken(*_, **__):
    raise ValueError("out of ink")


def test_a_loss_that_no_flame_reaches_is_drawn_on_a_log_axis(write, tmp_path):
    result = cc.run_study(write("s.toml", AMMONIA), tmp_path / "out", methods=["enthalpy-balance"])
    assert result.small("onset")["T_loss_50K_K"].isna().all()
    assert result.notices == [] and (result.path / "figures" / "dissociation-onset.png").is_file()


@pytest.mark.parametrize(("which", "span", "scale"), [("x", [1, 50], "log"), ("y", [], "linear")])
def test_a_log_axis_bears_empty_curves(which, span, scale):
    figure, grid = style.panels(1, 1)
    grid[0, 0].plot([1, 50], [np.nan, np.nan])
    grid[0, 0].axhline(0)
    style.logarithmic(grid[0, 0], which, span)
    assert style.picture(figure, "empty", "").png
    assert getattr(grid[0, 0], f"get_{which}scale")() == scale


def test_a_figure_that_fails_is_left_out_and_made_later(cli, write, tmp_path, monkeypatch):
    write("s.toml", ONE_CASE)
    with monkeypatch.context() as patch:
        patch.setattr(budget, "waterfall", broken)
        outcome = cli("run s.toml --out out")
    assert outcome.status == 0 and "warning: The figure budget-waterfall could not be drawn" in outcome.err
    assert "out of ink" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert all(contents(tmp_path / "out", TABLES).values())
    assert cli("report out").status == 0
    assert (tmp_path / "out" / "figures" / "budget-waterfall.png").is_file()


def test_a_report_that_fails_does_not_cost_the_tables(cli, write, tmp_path, monkeypatch):
    write("s.toml", ONE_CASE)
    with monkeypatch.context() as patch:
        patch.setattr("combcompare.report.study.sections.findings_of", broken)
        outcome = cli("run s.toml --out out")
    assert outcome.status == 2 and "the tables are in out" in outcome.err
    before = contents(tmp_path / "out", TABLES)
    assert cli("run s.toml --out out --resume").status == 0
    assert (tmp_path / "out" / "report.html").is_file() and contents(tmp_path / "out", TABLES) == before


def test_resuming_a_finished_folder_writes_only_what_is_missing(cli, write, tmp_path, monkeypatch):
    write("s.toml", ONE_CASE)
    out = tmp_path / "out"
    cli("run s.toml --out out --no-report")
    with monkeypatch.context() as patch:
        patch.setattr("combcompare.study.workers.solve_block", broken)
        assert cli("run s.toml --out out --no-report --resume --export xlsx").status == 0
        assert len(pd.read_excel(out / "results.xlsx", "results", engine="openpyxl")) == 4
        assert not (out / "report.md").exists()
        assert cli("run s.toml --out out --resume").out.endswith("report.html\n")
        (out / "report.md").write_text("with my remarks")
        (out / "report.html").unlink()
        assert cli("run s.toml --out out --resume --export tex,pdf").status == 0
    assert (out / "report.md").read_text() == "with my remarks"
    listed = cc.open_results(out).manifest["files"]
    assert sorted(path.as_posix() for path in contents(out)) == sorted([*listed, "manifest.json"])
    assert {name.rpartition(".")[2] for name in listed} == {"csv", "xlsx", "html", "md", "png", "pdf", "tex"}


def test_resuming_solves_a_deleted_table_again(cli, write, tmp_path):
    write("s.toml", ONE_CASE)
    cli("run s.toml --out out --no-report --export xlsx")
    before = contents(tmp_path / "out", TABLES)
    (tmp_path / "out" / "budget.csv").unlink()
    assert cli("run s.toml --out out --no-report --resume").status == 0
    assert contents(tmp_path / "out", TABLES) == before and (tmp_path / "out" / "results.xlsx").is_file()
