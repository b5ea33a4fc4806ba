import numpy as np
import pandas as pd
import pytest

import combcompare as cc
from combcompare.analysis.dimensions import slices
from combcompare.analysis.validity import valid_ranges
from combcompare.analysis.validity.valid_ranges import cancelling_map
from combcompare.common.scales import SCALES, displaying_in
from combcompare.errors import InputError
from combcompare.report.figures.validity import range_chart
from combcompare.report.study.validity import labelled_ranges, validity_grid, where_it_holds
from combcompare.study.storage.folder import ResultFolder

PHI = [0.5, 0.7, 0.9, 1.1, 1.3, 1.5]
STUDY = {"tolerance": "20 K", "methods": ["constant-cp"], "case": {"fuel": "CH4"}, "sweep": {"phi": PHI}}


def sentence(folder, method="constant-cp"):
    return where_it_holds(folder.gaps, method, folder.tolerance)


def test_a_range_is_claimed_only_while_the_cases_between_are_there(tmp_path):
    result = cc.run_study(STUDY, tmp_path, report=False)
    assert sentence(result) == (
        "The constant-cp method is within 20 K of equilibrium for lean flames from φ = 0.5 to 0.92."
        " From φ = 0.75 to 0.92, the constant-cp method holds only because errors cancel."
        " A chart in the report shows where else it holds."
    )
    # The ends are rounded inwards in words, and drawn as they were solved.
    ((_, found),) = rows = labelled_ranges(result.gaps, "constant-cp", result.tolerance)
    ends = np.array([run[:2] for run in found.runs])
    assert ends == pytest.approx(np.array([[0.5, 0.927], [1.042, 1.5]]), abs=1e-3)
    (row,) = validity_grid(result.gaps, result.tolerance).rows
    assert (row[1], row[-1]) == ("φ 0.5 to 0.92 and 1.05 to 1.5", "6 of 6")
    _, bars, hatched = range_chart({"constant-cp": rows}, {"constant-cp": "red"}, "20 K").axes[0].collections
    assert np.array([path.get_extents().intervalx for path in bars.get_paths()]) == pytest.approx(ends)
    assert hatched.get_hatch() and len(hatched.get_paths()) == sum(len(run.cancelling) for run in found.runs)
    assert sentence(ResultFolder(tmp_path)) == sentence(result)
    between = tmp_path / "between.csv"
    between.write_text("\n".join(between.read_text().splitlines()[:-3]))
    with pytest.raises(InputError, match=r"between\.csv"):
        sentence(ResultFolder(tmp_path))
    between.unlink()
    assert "in every case of this study" in sentence(ResultFolder(tmp_path))
    assert "no range is claimed" in validity_grid(ResultFolder(tmp_path).gaps, result.tolerance).caption


def test_a_loose_table_claims_no_range(tmp_path):
    result = cc.run_study(pd.DataFrame({"fuel": "CH4", "phi": PHI}), tmp_path, tolerance="20 K", report=False)
    written = pd.read_csv(tmp_path / "validity.csv")
    assert len(written) and written["from"].equals(written["to"]) and "every case" in sentence(result)
    rows = labelled_ranges(result.gaps, "constant-cp", result.tolerance)
    (axes,) = range_chart({"constant-cp": rows}, {"constant-cp": "red"}, "20 K").axes
    assert not axes.collections and sorted(x for dots in axes.lines[1:] for x in dots.get_xdata()) == PHI


def test_a_given_temperature_is_no_evidence(tmp_path):
    cases = pd.DataFrame(
        {"fuel": "CH4", "phi": [1, 0.9, 1], "constraint": ["HP", "HP", "TP"], "T": [298.15, 298.15, 2100]}
    )
    result = cc.run_study(cases, tmp_path, tolerance="5 K", report=False)
    assert sentence(result, "enthalpy-balance").endswith("in no case of this study.")


def test_a_count_describes_its_range(tmp_path):
    sweep = {"phi": [0.4, 0.6, 0.8, 1.2], "fuel": ["CH4", "H2", "CO"]}
    result = cc.run_study(STUDY | {"sweep": sweep, "methods": ["enthalpy-balance"]}, tmp_path, report=False)
    (found,) = valid_ranges.ranges(result.gaps, "enthalpy-balance", result.tolerance, most=1)
    inside = [3 * sum(run.first <= phi <= run.last for phi in sweep["phi"]) for run in found.runs]
    assert [run.cases for run in found.runs] == inside and 0 < sum(inside) < found.holding


def test_cells_where_errors_cancel_are_marked(tmp_path):
    sweep = {"phi": [0.5, 1.0], "P": ["1 bar", "50 bar"]}
    result = cc.run_study(STUDY | {"sweep": sweep}, tmp_path, report=False)
    x, y = dimensions = result.gaps.dimensions
    cells = cancelling_map(result.gaps, result.tolerance, x, y, slices(dimensions, [x, y], 1)[0])
    assert cells.tolist() == [[False, False], [False, True]]


def test_a_range_is_searched_once_and_worded_on_each_scale(write, tmp_path, monkeypatch):
    study = write("s.toml", "[case]\nfuel = 'CH4'\n[sweep]\nT = ['300 K', '400 K']\nphi = [0.5, 0.8, 1.0]")
    result = cc.run_study(study, tmp_path / "out", tolerance="20 K", report=False)
    monkeypatch.delattr(valid_ranges, "stretches")
    with displaying_in(SCALES["C"]):
        found = valid_ranges.ranges(result.gaps, "enthalpy-balance", result.tolerance)
    assert [one.held for one in found] == ["T = 26.85 °C", "T = 126.85 °C"]
