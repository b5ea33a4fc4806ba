"""Textbook examples, each typed as one command.

The figures are those of the transcriptions in FOSSEE/Python-Textbook-Companions. The books are Bhatt and
Thakore's Stoichiometry, Borgnakke and Sonntag's Fundamentals of Thermodynamics, Cengel and Boles's
Thermodynamics, Gupta's Fundamentals of Internal Combustion Engines, Moran and Shapiro's Fundamentals of
Engineering Thermodynamics, Nag's Power Plant Engineering and his Basic and Applied Thermodynamics, and
Rajput's Engineering Thermodynamics.
"""

import re
from typing import NamedTuple

import pytest
from pytest import approx

ROUNDING = 2e-3  # whole molar masses, 273 K for 0 °C, and four digits in a table
AIR = 5e-3  # the books' air weighs up to 29 g/mol, or has 23.2 % of O2 by mass; ours weighs 28.85 g/mol
TABLES = 5e-3  # other enthalpies, in a heat that is a difference of large numbers
O2_BY_MASS = 31.998 / (31.998 + 3.76 * 28.014)  # in our air, where Rajput takes 0.23
HOUR = 3600


class Example(NamedTuple):
    """`answers` are in SI, by column or by 'method: column'. `readings` are written to readings.csv."""

    source: str
    command: str
    answers: dict[str, object]
    readings: str = ""


ACROSS_A_LEAK = "CO2 [%],O2 [%],CO2_after_leak [%],O2_after_leak [%]\n"
GUPTA_OTTO = (
    'cycle otto isooctane --lhv "44 MJ/kg" --compression-ratio 8 --air-fuel-ratio 15 --T "60 degC"'
    ' --P "1 bar"'
)
ANSWERED = [
    Example(
        "Bhatt and Thakore 7.1",
        'fuel --ultimate "C:50.22, H:2.79, O:18.04, S:0.37, N:balance, ash:21, moisture:7"'
        ' --basis as-received --hhv "23392 kJ/kg dry-ash-free"',
        {
            # Their Dulong formula gives carbon 33 950 kJ/kg, and ours 33 823.
            "dulong: hhv_mass": approx(17855.94e3 - 0.5022 * (33950e3 - 33823e3), rel=ROUNDING),
            "reference: lhv_mass": approx(16058e3, rel=ROUNDING),
        },
    ),
    Example(
        "Cengel and Boles 15-6",
        'compare "propane(l)" --hf "-118910 kJ/kmol" --excess-air 50 --T-fuel "25 degC" --T-oxidizer "7 degC"'
        ' --T-products "1500 K" --fuel-flow "0.05 kg/min" --methods "enthalpy-balance(CO_share=10 %)"',
        {"enthalpy-balance(CO_share=10 %): heat_W": approx(6.89e3, rel=ROUNDING)},
    ),
    Example(
        "Gupta 3.8",
        'compare "isooctane(l)" --air-ratio 1.5 --T-fuel "25 degC" --T-oxidizer "400 K" --T-products "700 K"'
        ' --duty "600 kW" --heat-loss "150 kW"',
        {"enthalpy-balance: fuel_flow_needed_kg_s": approx(74.3 / HOUR, rel=TABLES)},
    ),
    Example(
        "Gupta 4.3",  # The two constants of cv follow from the coefficients of the transcription's quadratic.
        f'{GUPTA_OTTO} --polytropic-index 1.32 --cv "0.678 kJ/kg/K" --cv-slope "0.00013 kJ/kg/K2"',
        {"air-standard: T3_K": approx(3541, rel=ROUNDING), "air-standard: P3_Pa": approx(85e5, rel=ROUNDING)},
    ),
    Example(
        "Moran and Shapiro 13.5",
        "exhaust --fuel CH4 --CO2 9.7% --CO 0.5% --O2 2.95% --N2 86.85%"
        ' --T-fuel "400 K" --T-air "500 K" --T-stack "1800 K"',
        {"heat_J_mol": approx(221236, rel=TABLES)},
    ),
    Example(
        "Nag, Basic and Applied, 16.9",  # The temperatures are those of the transcription's enthalpies.
        'compare "n-octane(l)" --air-ratio 1.5 --T-fuel "25 degC" --T-oxidizer "317 K" --T-products "750 K"'
        ' --duty "150 kW" --heat-loss "205 kW"',
        {"enthalpy-balance: fuel_flow_needed_kg_s": approx(38.51 / HOUR, rel=TABLES)},
    ),
    Example(
        "Nag, Power Plant, 4.7",
        'exhaust readings.csv --ultimate "C:72, ash:balance"',
        # This is his formula, whose value is printed as 1.
        {"air_leak_kg_kg": approx(3.04 * 0.72 * (85.9 / 9.2 - 86.3 / 9.7), rel=AIR)},
        ACROSS_A_LEAK + "9.7,4.0,9.2,4.9",
    ),
    Example(
        "Nag, Power Plant, 4.11",
        'exhaust --ultimate "C:88, H:4.4, ash:7.6" --CO2 13.2% --O2 3.2%',
        {
            "CO_that_fits": approx(0.0421, rel=AIR),
            # He weighs the air as 23.2 % O2, and a mole of H2 as 2 g.
            "air_fuel_ratio_with_CO": approx(12.27 * 0.232 / O2_BY_MASS, rel=AIR),
            "water_with_CO_kg_kg": approx(0.40, abs=0.01),
            "dew_point_with_CO_K": approx(273.15 + 32.9, abs=0.1),
        },
    ),
    Example(
        "Rajput 11.5",
        'exhaust --ultimate "C:78, H:6, O:3, ash:balance" --CO2 10.4% --CO 0.2% --O2 7.8% --N2 81.6%',
        {
            "dry_gas_by_carbon_kg_kg": approx(18.382, rel=ROUNDING),
            # The printed 6.655 keeps the 0.1 % of O2 that the CO needs, as 4/7 is zero in Python 2.
            "excess_air_by_carbon_kg_kg": approx(6.655 * 7.7 / 7.8 * 0.23 / O2_BY_MASS, rel=ROUNDING),
        },
    ),
    Example(
        "Rajput 11.7",
        'exhaust --ultimate "C:85, H:15" --CO2 11.5% --CO 1.2% --O2 0.9% --N2 86%',
        {
            "air_fuel_ratio_by_carbon": approx(16.951, rel=AIR),
            "lambda_by_carbon": approx(1.1246 * O2_BY_MASS / 0.23, rel=ROUNDING),
        },
    ),
    Example(
        "Rajput 11.11",
        'exhaust readings.csv --ultimate "C:80, ash:balance" --T-stack "410 degC" --T-air "20 degC"',
        {
            "air_leak_kg_kg": approx(1.280, rel=AIR),
            # He takes constant heat capacities of 1.05 and 1.005 kJ/kg/K, which are good to a few per cent.
            "leak_cooling_K": approx(18.7, rel=0.03),
        },
        ACROSS_A_LEAK + "8.3,11.4,7.9,11.5",
    ),
    *(
        Example(
            f"Rajput 11.36, {fuel}",
            f"fuel {fuel}",
            {
                "reference: mixture_lhv_mass": approx(lhv, rel=ROUNDING),
                "reference: mixture_hhv_mass": approx(hhv, rel=ROUNDING),
            },
        )
        for fuel, lhv, hhv in (("benzene", 2861e3, 2980e3), ("octane", 2794e3, 3010e3))
    ),
]
ANSWERED_IN_PART = [
    Example(
        "Borgnakke and Sonntag 15.16",  # The efficiency is this ratio over the actual one.
        'fuel "n-octane(l)" --T "50 degC" --T-oxidizer "400 K" --T-target "1100 K"',
        # Their gas speeds up from 100 to 150 m/s. Without that, their O2 is 45.91 mol/mol, and not 45.53.
        {"reference: air_ratio": approx(45.91 / 12.5, rel=ROUNDING)},
    ),
    Example(
        "Gupta 3.2",  # The mass of the residual gas needs the cylinder's size.
        'exhaust --fuel "n-heptane:40, n-octane:60" --CO2 12% --CO 1.5% --O2 2.5% --N2 84%',
        {"air_fuel_ratio_nitrogen": approx(15.93, rel=AIR)},
    ),
    Example(
        "Moran and Shapiro 13.3",  # They give the products of 100 m³, which hold 4.009 kmol.
        'exhaust --fuel "CH4:80.62, C2H6:5.41, C3H8:1.87, C4H10:1.60, N2:10.50"'
        " --CO2 7.8% --CO 0.2% --O2 7% --N2 85%",
        {
            "air_fuel_ratio_molar": approx(13.76, rel=ROUNDING),
            "lambda_balance": approx(1.4458, rel=ROUNDING),
            "flue_gas_mol_mol": approx(59.58 / 4.009, rel=ROUNDING),
        },
    ),
    Example(
        "Nag, Basic and Applied, 16.13",  # The engine gives 1 kW of work and loses 4.33 kW of heat.
        'exhaust --fuel "n-octane(l)" --CO2 11.4% --CO 2.9% --O2 1.6% --N2 84.1% --T-stack "670 K"'
        ' --fuel-flow "0.57 kg/h"',
        {"heat_W": approx(1e3 + 4.331e3, rel=ROUNDING)},
    ),
    Example(
        "Nag, Power Plant, 4.4",  # The fuel rate needs steam tables.
        'exhaust --ultimate "C:61, H:4, O:3, N:2, S:1, moisture:4, ash:25" --hhv "24.3 MJ/kg"'
        ' --CO2 12% --CO 1.5% --O2 7% --N2 79.5% --T-stack "170 degC" --T-air "30 degC"',
        {
            # The printed 11.73 kg omits the O2 and weighs N2 as 32, and the printed losses carry that slip.
            "dry_gas_by_carbon_kg_kg": approx(
                0.61 * (44 * 12 + 28 * 1.5 + 32 * 7 + 28 * 79.5) / (12 * 13.5), rel=ROUNDING
            ),
            "loss_CO_J_kg": approx(0.61 * 1.5 / 13.5 * (33083e3 - 9500e3), rel=ROUNDING),
        },
    ),
]


def value_in(table, key):
    method, _, name = key.rpartition(": ")
    rows = table[table["method"] == method] if method else table
    return (rows.loc[rows["quantity"] == name, "value"] if "quantity" in rows else rows[name]).item()


@pytest.mark.parametrize("example", [*ANSWERED, *ANSWERED_IN_PART], ids=lambda example: example.source)
def test_one_command_gives_the_books_answer(example, cli, write):
    write("readings.csv", example.readings)
    table = cli(f"{example.command} --format csv").table
    assert {key: value_in(table, key) for key in example.answers} == example.answers


def test_gupta_4_6_peak_with_molecular_expansion(cli):
    page = " ".join(cli(f'{GUPTA_OTTO} --polytropic-index 1.3 --cv "0.71 kJ/kg/K" --units K').out.split())
    assert float(re.search(r"after burning T \[K\] (\S+)", page)[1]) == approx(4495, rel=ROUNDING)
    assert float(re.search(r"would be (\S+) bar", page)[1]) == approx(114.4, rel=ROUNDING)
