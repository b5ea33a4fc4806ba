import tracemalloc

import pytest

from combcompare import InputError
from combcompare.study.schema import Overrides
from combcompare.study.study import load_study


def cases_of(path, **overrides):
    study = load_study(path, Overrides(**overrides))
    return study.source.cases()


def test_a_sweep_is_every_combination(write):
    text = """
        [case]
        T_oxidizer = "200 degC"
        [sweep]
        fuel = ["CH4", "coal"]
        lambda = { from = 1.0, to = 2.0, step = 0.5 }
        "P [bar]" = { from = 1, to = 100, points = 3, scale = "log" }
        [fuels.coal]
        ultimate = { C = 85, H = 15 }
        hhv = "46 MJ/kg"
    """
    cases = cases_of(write("s.toml", text))
    assert cases.id.tolist() == [str(number) for number in range(1, 19)]
    assert cases.P[:4].tolist() == [1e5, 1e6, 1e7, 1e5]
    assert (1 / cases.phi[:9:3]).tolist() == [1, 1.5, 2] == cases.carried["air_ratio"][:9:3].tolist()
    assert cases.fuel.distinct[1].analysis.ash == 0  # the study's coal, not the library's
    assert (set(cases.T_fuel), set(cases.T_oxidizer)) == ({298.15}, {473.15})


def test_a_range_hits_round_values_exactly(write):
    assert (
        1.0
        in cases_of(
            write("s.toml", '[case]\nfuel = "CH4"\n[sweep]\nphi = {from = 0.3, to = 2, points = 18}')
        ).phi
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_study_files_as_people_save_them(write, encoding):
    write("study/data/new.csv", "id,fuel,air_ratio,T\na,H2,2,\nb,,,400\n")
    text = (
        'Title = "Brûleur"\r\nCASES = "data\\new.csv"\r\n[Case]\r\nFuel = "CH4"\r\nPHI = 0.8\r\nt = "50'
        ' °C"\r\n'
    )
    path = write("study/s.toml", text, encoding)
    cases = cases_of(path)
    assert load_study(path).settings.title == "Brûleur"
    assert (cases.fuel.text("name").tolist(), cases.phi.tolist(), cases.T_fuel.tolist()) == (
        ["H2", "CH4"],
        [0.5, 0.8],
        [323.15, 400],
    )


def test_a_table_can_be_swept(write):
    write("rows.csv", "id,fuel\na,CH4\nb,H2\n")
    cases = cases_of(write("s.toml", 'cases = "rows.csv"\n[sweep]\nphi = [0.5, 1]'))
    assert (cases.id.tolist(), cases.phi.tolist()) == (["a/1", "a/2", "b/1", "b/2"], [0.5, 1, 0.5, 1])


def test_case_fills_in_a_tables_analyses(write):
    write("rows.csv", "sample,C,H,O\na,50,6,43\nb,60,5,20\n")
    cases = cases_of(write("s.toml", 'cases = "rows.csv"\n[case]\nash = "balance"'))
    assert [stream.analysis.ash for stream in cases.fuel.distinct] == pytest.approx([0.01, 0.15])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("titel = 'x'", "did you mean 'title'"),
        ("[case]\nfuel = CH4", "not valid TOML.*line 2"),
        ("title = 3", "title: input should be a valid string"),
        ("[case]\nfuel = 'CH4'\npresure = '1 bar'", "unknown field 'presure'"),
        ("[case]\nfuel = 'CH4'\nphi = nan", "not a finite number"),
        ("[case]\nfuel = 'CH4'\nphi = [1, 2]", "use a sweep"),
        ("[case]\nfuel = 'CH4'\nphi = 1\n[sweep]\nair_ratio = [1, 2]", "each set the mixture"),
        ("[sweep]\nphi = [1]", "no fuel is given"),
        ("[sweep]\nfuel = []", "list is empty"),
        ("[sweep]\nfuel = ['CH4', 'metane']", "did you mean 'methane'"),
        ("[sweep]\nphi = {from = 1, to = 2}", "either points or step"),
        ("[sweep]\nphi = {from = 1, to = 2, step = 0.3}", "step does not lead"),
        ("[sweep]\nphi = {from = 1, to = inf, points = 3}", "not a finite number"),
        ("[sweep]\nexcess_air = {from = 0, to = 0.5, points = 3}", "look like fractions"),
        ("tolerance = '20 bar'", "tolerance: unknown"),
        ("map = ['phi', 'P']\n[case]\nfuel = 'CH4'", "two swept fields"),
        ("cases = 'absent.csv'", "no such file"),
        ("a = " + "[" * 5000, "not valid TOML"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_studies(write, text, words):
    with pytest.raises(InputError, match=f"s.toml: .*{words}"):
        load_study(write("s.toml", text))


@pytest.mark.parametrize(
    "sweep",
    [
        "phi = {from = 1, to = 2, points = 1_000_000_000_000}",
        "phi = {from = 1, to = 2, points = 1e12}",
        "phi = {from = 1, to = 2, step = 1e-12}",
        "phi = {from = 1, to = 2, points = 1000000}\nT = {from = 300, to = 400, points = 1000000}",
    ],
)
def test_a_vast_sweep_is_refused_without_allocating(write, sweep):
    path = write("s.toml", f"[case]\nfuel = 'CH4'\n[sweep]\n{sweep}")
    tracemalloc.start()
    with pytest.raises(InputError, match="1e\\+12 cases, more than the limit"):
        load_study(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4e6  # less than one axis would take


BAD_ROWS = "fuel,phi,P [bar]\nCH4,1,1\nmetane,1,1\nH2,0.5,2\nCH4,x,-1\n"


def test_all_bad_rows_are_listed_at_once(write):
    with pytest.raises(InputError) as refusal:
        load_study(write("rows.csv", BAD_ROWS))
    places = [line.split(":")[0] for line in str(refusal.value).splitlines()[:3]]
    assert sorted(places) == [
        "rows.csv, row 3, column 'fuel'",
        "rows.csv, row 5, column 'P [bar]'",
        "rows.csv, row 5, column 'phi'",
    ]


def test_a_column_without_its_unit_is_one_fault(write):
    with pytest.raises(InputError, match=r"^rows.csv, rows 2-5, column 'P': .*unit in the heading\.[^\n]*$"):
        load_study(write("rows.csv", "fuel,P\nCH4,1\nCH4,2\nCH4,3\nCH4,4\n"))


def test_skipped_rows_keep_the_others_numbers(write):
    study = load_study(write("rows.csv", BAD_ROWS), Overrides(skip_bad_rows=True))
    assert study.source.cases().id.tolist() == ["1", "3"]
    assert len(study.source.skipped) == 3


def test_a_default_that_no_case_uses_is_pointed_out(write):
    write("rows.csv", "fuel,T\nCH4,300\n")
    study = load_study(write("s.toml", "cases = 'rows.csv'\n[case]\nT_oxidizer = 500"))
    assert study.notices == ["rows.csv: T_oxidizer in [case] is not used, as every case has its own T."]


def test_an_empty_cell_is_pointed_out(write):
    assert "row 3: phi is empty" in load_study(write("rows.csv", "fuel,phi\nCH4,0.8\nCH4,\n")).notices[0]
