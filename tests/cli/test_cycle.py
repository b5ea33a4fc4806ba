"""The command `cycle`, and studies of cycles."""

import pandas as pd
import pytest

import combcompare as cc

OTTO = 'cycle otto isooctane --T "300 K" --P "1 bar"'


def test_the_page_opens_with_the_answer_and_the_table_has_the_promised_columns(cli, tmp_path):
    page = " ".join(cli(f"{OTTO} --compression-ratio 8 --plot pv.png").out.split())
    assert (
        page.index("an efficiency of 42.9 %") < page.index("what is assumed") < page.index("The four states")
    )
    assert (tmp_path / "pv.png").stat().st_size > 10_000
    columns = {
        "method",
        "efficiency",
        "defficiency",
        "work_J_kg",
        "imep_Pa",
        "T2_K",
        "T4_K",
        "P2_Pa",
        "P4_Pa",
    }
    assert columns <= set(cli(f"{OTTO} --compression-ratio 8 --format csv").table)


def test_a_sweep_is_drawn_against_the_field_that_was_typed():
    found = cc.cycle("diesel", "diesel", compression_ratio=16, sweep=["air_ratio=1.5..3:4"])
    assert found.plot().axes[0].get_xlabel() == "air ratio λ" and len(found.table) == 16
    arrays = cc.cycle("otto", "CH4", compression_ratio=[6, 8, 10]).plot().axes[0]
    assert (arrays.get_xlabel(), arrays.get_ylabel()) == ("compression ratio r", "efficiency [%]")


def test_a_tables_columns_describe_the_engine_but_a_flame_only_carries_them(cli, write):
    write("engines.csv", "fuel,Compression ratio,phi\nCH4,8,1\nH2,12,0.5\n")
    table = cli("cycle otto engines.csv --format csv").table
    assert table.query("method == 'cold-air'")["efficiency"].tolist() == pytest.approx(
        [1 - 8**-0.4, 1 - 12**-0.4]
    )
    assert "efficiency" not in cc.compare("engines.csv").table


def test_a_study_of_cycles_is_stored_and_reported_again(cli, tmp_path):
    assert cli(f'{OTTO} --sweep "compression_ratio=6..12:3" --out out').status == 0
    stored = pd.read_csv(tmp_path / "out" / "results.csv")
    assert (
        stored["efficiency"].tolist()
        == cli(f'{OTTO} --sweep "compression_ratio=6..12:3" --format csv').table["efficiency"].tolist()
    )
    again = cli('report out --tolerance "2 points"')
    assert again.status == 0 and "within 2 points" in " ".join(again.out.split())
    assert pd.read_csv(tmp_path / "out" / "validity.csv")["method"].unique().tolist() == ["complete"]
    assert (tmp_path / "out" / "figures" / "pressure-volume.png").exists()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("cycle stirling CH4", "unknown cycle"),
        ("cycle otto CH4", "--compression-ratio 8"),
        ("cycle dual CH4 --compression-ratio 16", '--peak-pressure "80 bar"'),
        ("cycle otto CH4 --compression-ratio 8 --pressure-ratio 5", "belongs to the Brayton cycle"),
        ("cycle brayton CH4 --pressure-ratio 15", "how much fuel it burns"),
        ("cycle brayton CH4 --pressure-ratio 15 --T-turbine 1500 --phi 0.4", "Keep one"),
        ("cycle brayton CH4 --pressure-ratio 15 --phi 0.4 --turbine-efficiency 90", "'90 %'"),
        ('cycle otto "CH4:1, O2:2" --oxidizer none --compression-ratio 8', "needs a gas to compress"),
        ("cycle otto CH4 --compression-ratio 8 --cv 0.718", "'0.718 kJ/kg/K'"),
        ('cycle otto CH4 --sweep "compression_ratio=6,8" --working', "is for one case"),
        ('run --fuel CH4 --sweep "compression_ratio=6,8"', "belongs to an engine cycle"),
        ("run otto-cycle --methods constant-cp", "takes no methods"),
    ],
)
def test_bad_input_names_its_fix(cli, line, words):
    outcome = cli(line)
    assert outcome.status == 2 and words in outcome.err


def test_a_flames_functions_refuse_a_cycle():
    with pytest.raises(cc.InputError, match="these cases are engine cycles"):
        cc.compare("CH4", cycle="otto", compression_ratio=8)
