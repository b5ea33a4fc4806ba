import pytest

import combcompare as cc


def test_a_library_name_takes_the_phase_that_is_given():
    by_key = cc.solve({"fuel": "octane", "phase": "liquid", "excess_air": 300}, "enthalpy-balance")
    assert by_key["T_K"][0] == pytest.approx(962, abs=0.5)  # the textbook's 400 % theoretical air


def test_a_known_formula_with_a_phase_is_shown_the_way():
    with pytest.raises(cc.InputError, match=r"give the fuel as 'C8H18\(l\)' alone"):
        cc.compare({"fuel": "C8H18", "phase": "liquid"})
