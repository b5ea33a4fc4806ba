from pathlib import Path

from combcompare.study.validation import run_validation


def test_every_published_value():
    table = run_validation()
    assert len(table) > 160
    assert table["agrees"].all(), table[~table["agrees"]].to_string()


def test_the_validation_page_is_the_commands_output(cli):
    page = Path(__file__).parents[2] / "docs" / "validation.md"
    assert cli("validate --format markdown").out == page.read_text(encoding="utf-8")
