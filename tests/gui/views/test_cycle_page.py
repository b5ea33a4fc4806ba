from tests.gui.visitor import Visitor


def test_a_cycle_and_its_sweep():
    page = Visitor("Engine cycle", fuel="isooctane", T="300 K", P="1 bar")
    assert "42.9 %" in page.words and page.captions
    page = Visitor("Engine cycle", cycle="brayton", brayton_vary="pressure_ratio")
    assert page.table("Download the table")["pressure_ratio"].nunique() == 21
