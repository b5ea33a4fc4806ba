import pytest

from combcompare import api
from combcompare.errors import InputError

CASE = '\n[case]\nfuel = "CH4"\n'


def test_a_study_that_names_no_file_opens_under_its_own_name():
    text = f'thermo = "Glenn"{CASE}[sweep]\nphi = [0.8, 1]'
    study = api.open_sent_study("burner.toml", text.encode(), units="degC")
    assert (study.settings.title, study.settings.units, len(study.source)) == ("burner", "degC", 2)


@pytest.mark.parametrize(
    ("keys", "fix"),
    [
        ('cases = "rows.csv"', "Remove cases"),
        ('CASES = "rows.csv"', "Remove cases"),
        ('exhaust = { readings = "rows.csv" }', r"Remove \[exhaust\]"),
        ('thermo = "rows.csv"', "Set thermo to one of nasa"),
        ('thermo = "./glenn"', "Set thermo to one of nasa"),
        ('Method = ["constant-cp", { Workbook = "rows.csv" }]', "names a workbook"),
    ],
)
def test_a_key_that_names_a_file_is_refused_though_the_file_is_there(keys, fix, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rows.csv").write_text("phi,O2 [%]\n0.9,3\n")
    with pytest.raises(InputError, match=f"mine.toml: an uploaded study can read only the files.*{fix}"):
        api.open_sent_study("mine.toml", (keys + CASE).encode())


def test_it_keeps_to_the_browser_s_limit():
    axes = "phi = { from = 0.5, to = 1, points = 200 }\nT = { from = 300, to = 600, points = 101 }"
    with pytest.raises(InputError, match="more than the limit of 20,000"):
        api.open_sent_study("mine.toml", f"{CASE}[sweep]\n{axes}".encode())
