import json
import zipfile

import numpy as np
import pandas as pd
import pytest

import combcompare as cc
from benchmarks.random_cases import extreme, ordinary
from combcompare import api
from combcompare.adapters.choices import choose_methods
from combcompare.adapters.reference import equilibrate
from combcompare.analysis.comparison import BLOCK, Comparison
from combcompare.results.staging import UNFINISHED

CASES = ordinary(BLOCK + 300)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return cc.run_study(CASES, tmp_path_factory.mktemp("skipped"), report=False).path


def test_a_skipped_step_is_marked_and_leaves_canteras_column_empty(folder):
    ladder = pd.read_csv(folder / "ladder.csv")
    assert ladder["solver_skipped"].tolist() == [0] * BLOCK + [1] * 300
    assert (ladder["T_cantera-twelve_K"].isna() == ladder["solver_skipped"]).all()
    assert json.loads((folder / "manifest.json").read_text())["solver_skipped"] == 300


def test_the_budget_keeps_its_steps_within_a_millikelvin(folder):
    stored, solved = pd.read_csv(folder / "budget.csv"), cc.compare(CASES).budget
    assert stored["cause"].tolist() == solved["cause"].tolist()
    assert np.abs(stored["dT_K"] - solved["dT_K"]).max() < 1e-5
    assert (stored.loc[(stored["cause"] == "solver") & (stored["id"] > BLOCK), "dT_K"] == 0).all()


def test_the_report_says_so_and_merges_no_steps(folder):
    api.rebuild_report(folder)
    text = (folder / "report.md").read_text()
    assert "In 300 cases the twelve-species answer passed" in text
    assert "solver+" not in text


def test_asked_for_as_a_method_cantera_solves_every_case(tmp_path):
    result = cc.run_study(CASES, tmp_path, methods="twelve-species,cantera-twelve", report=False)
    assert result.table["T_K"].notna().all()
    assert "solver_skipped" not in result.manifest


def test_cantera_is_spared_only_what_is_proved(monkeypatch):
    comparison = Comparison(api.make_batch(ordinary(10)), choose_methods())
    comparison.answers("twelve-species").T[3] += 0.01
    calls, solve_one = [], equilibrate._solve_one
    monkeypatch.setattr(equilibrate, "_solve_one", lambda *given: calls.append(1) or solve_one(*given))
    assert np.flatnonzero(~comparison.skip_solver_step()).tolist() == [3]
    assert len(calls) == 1
    step = comparison.answers("twelve-species").T - comparison.answers("cantera-twelve").T
    assert step[3] == pytest.approx(0.01, abs=1e-5)


@pytest.mark.filterwarnings("ignore::combcompare.InputWarning")
def test_what_is_skipped_is_zero_in_extreme_cases():
    batch = api.make_batch(extreme(600))
    skipping, solving = (Comparison(batch, choose_methods()) for _ in range(2))
    assert skipping.skip_solver_step().mean() > 0.5
    ours, canteras = (one.temperatures["cantera-twelve"] for one in (skipping, solving))
    np.testing.assert_allclose(ours, canteras, atol=1e-4, rtol=0)


def test_a_block_from_the_first_release_is_solved_again(folder, tmp_path):
    def stop(done, _):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cc.run_study(CASES, tmp_path, report=False, progress=stop)
    (block,) = (tmp_path / UNFINISHED).rglob("*.zip")
    with zipfile.ZipFile(block, "w") as archive:
        archive.writestr("ladder", "id,T_cantera-twelve_K,T_cantera-gas_K\n")
    cc.run_study(CASES, tmp_path, report=False, resume=True)
    assert (tmp_path / "ladder.csv").read_bytes() == (folder / "ladder.csv").read_bytes()
