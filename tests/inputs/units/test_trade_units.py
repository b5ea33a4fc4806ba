import pytest

from combcompare import InputError
from combcompare.calculators.exhaust.readings import READINGS
from combcompare.calculators.fuel.sheet import FUEL_FLOW
from combcompare.errors import collecting_guesses
from combcompare.fields import CASE
from combcompare.fuels.keys import HEAT_CAPACITY, HEATING_VALUE, PERCENT
from combcompare.inputs.units.measures import PRESSURE

CO, FLOW, HEAD, POWER, TORQUE = (
    READINGS.fields[name].measure for name in ("CO", "fuel_flow", "orifice_head", "power_printed", "torque")
)
POUND, BTU, SCF = 0.45359237, 1055.05585262, 0.3048**3 * 273.15 / (273.15 + 28 / 1.8)


# By the definitions of the units.
@pytest.mark.parametrize(
    ("measure", "typed", "si", "said"),
    [
        (HEATING_VALUE, "25 GJ/ton", 25e9 / (2000 * POUND), "short ton"),
        (HEATING_VALUE, "25 GJ/tonne", 25e6, ""),
        (HEATING_VALUE, "7000 Kcal/kg", 7000 * 4184, ""),
        (HEATING_VALUE, "7000 kCal/Kg", 7000 * 4184, ""),
        (HEATING_VALUE, "12000 Btu/lbm", 12000 * 2326, ""),
        (HEATING_VALUE, "24 MMBtu/ton", 12000 * 2326, "short ton"),
        (HEATING_VALUE, "1000 Btu/scf", 1000 * BTU / SCF, "60 °F"),
        (HEATING_VALUE, "38 MJ/Sm3", 38e6 * 288.15 / 273.15, "15 °C"),
        (FUEL_FLOW, "1 ton/h", 2000 * POUND / 3600, "short ton"),
        (FUEL_FLOW, "5 gr/s", 0.005, "gram"),
        (FUEL_FLOW, "3.6 mt/h", 1, "metric tonne"),
        (FUEL_FLOW, "3.6 Mlb/h", POUND, "thousand"),
        (FUEL_FLOW, "3600 nm3/hr", 1, ""),
        (FUEL_FLOW, "3600 Nm³/hr", 1, ""),
        (FUEL_FLOW, "3600 scfh", SCF, "60 °F"),
        (FUEL_FLOW, "3600 Sm3/h", 273.15 / 288.15, "15 °C"),
        (FLOW, "86400 bbl/d", 42 * 0.003785411784, "oil barrel"),
        (POWER, "3600 MBtu/h", 1e3 * BTU, "thousand"),
        (TORQUE, "1 lb-ft", POUND * 9.80665 * 0.3048, ""),
        (PRESSURE, "2 kg/cm2", 196133, ""),
        (PRESSURE, "2 kg/cm2g", 196133 + 101325, ""),
        (PRESSURE, "760 Torr", 101325, ""),
        (PRESSURE, "1 at", 98066.5, "98066.5 Pa"),
        (HEAD, "10 mmWC", 98.0665, ""),
        (HEAD, "2 mbarg", 200, ""),
        (HEAT_CAPACITY, "2 kJ/kg-K", 2000, ""),
        (HEAT_CAPACITY, "2 kJ/kg°C", 2000, ""),
        (HEAT_CAPACITY, "0.5 Btu/lb-F", 0.5 * 4186.8, ""),
        (CO, "40 ppmvd", 40e-6, ""),
        (CO, "125 mg/Nm3", 125e-6 * 22.414 / 28.01, "0 °C"),
        (CASE.fields["humidity"].measure, "5 %", 0.05, "relative"),
        (CASE.fields["humidity"].measure, "5 %RH", 0.05, ""),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_units_mean_what_engineers_mean_and_doubts_are_said(measure, typed, si, said):
    with collecting_guesses() as guesses:
        assert measure.parse(typed) == pytest.approx(si, rel=2e-6)
    assert said in "".join(guesses) and bool(said) == bool(guesses)


@pytest.mark.parametrize(
    ("measure", "typed", "words"),
    [
        (READINGS.fields["O2"].measure, "3 %wt", "by mass, but this field is a share by volume"),
        (READINGS.fields["O2"].measure, "0.03 kg/kg", "by mass"),
        (CASE.fields["egr"].measure, "20 vol%", "by volume, but this field is a share by mass"),
        (PERCENT, "50 mol%", "by volume"),
        (PERCENT, "50 % dmmf", "unknown"),
        (HEATING_VALUE, "38 MJ/m3", "Nm3 .0 °C., Sm3"),
        (CO, "3 g/kWh", "unknown"),
        (HEAD, "2 psia", "unknown"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_unit_that_means_another_thing_is_refused_without_a_suggestion(measure, typed, words):
    with pytest.raises(InputError, match=words) as refusal:
        measure.parse(typed)
    assert "did you mean" not in str(refusal.value)
