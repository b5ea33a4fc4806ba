"""Seeded files as large as people bring: fuel analyses, an analyser's log, cases and a Chemkin mechanism."""

from pathlib import Path

import cantera as ct
import numpy as np
import pandas as pd

from benchmarks.peers import SPECIES_FILE
from benchmarks.random_cases import ordinary

_SWEEP = """
tolerance = "20 K"
[case]
fuel = "CH4"
[sweep]
P = {{ from = "1 bar", to = "50 bar", points = {pressures} }}
T = {{ from = "300 K", to = "900 K", points = 50 }}
phi = {{ from = 0.4, to = 2, points = 100 }}
"""


def sweep_file(folder: Path, count: int) -> Path:
    """Methane in air over phi, T and P; `count` is a multiple of 5,000."""
    path = folder / f"sweep-{count}.toml"
    path.write_text(_SWEEP.format(pressures=count // 5000))
    return path


def csv_file(folder: Path, name: str, table: pd.DataFrame) -> Path:
    path = folder / f"{name}.csv"
    table.to_csv(path, index=False)
    return path


def methane_cases(count: int) -> pd.DataFrame:
    return ordinary(count).round({"phi": 5, "T": 2, "P": 0}).rename(columns={"T": "T [K]", "P": "P [Pa]"})


def solid_fuels(count: int) -> pd.DataFrame:
    """From wood to coal, each with a measured heating value."""
    random = np.random.default_rng(3)
    ranges = {"H": (4, 6.5), "O": (5, 42), "N": (0.1, 2), "S": (0, 2), "ash": (0.5, 12), "moisture": (0, 12)}
    table = pd.DataFrame({part: random.uniform(*span, count).round(2) for part, span in ranges.items()})
    table.insert(0, "C", (100 - table.sum(axis=1)).round(2))
    hhv = 0.349 * table["C"] + 1.178 * table["H"] - 0.103 * table["O"]
    table["HHV [MJ/kg]"] = (hhv * random.normal(1, 0.01, count)).round(2)
    table.insert(0, "id", [f"sample {number}" for number in range(count)])
    return table


def natural_gases(count: int) -> pd.DataFrame:
    random = np.random.default_rng(4)
    most = {"C2H6": 9, "C3H8": 3, "CO2": 3, "N2": 8, "H2": 10}
    table = pd.DataFrame({gas: random.uniform(0, top, count).round(3) for gas, top in most.items()})
    table.insert(0, "CH4", (100 - table.sum(axis=1)).round(3))
    return table.add_suffix(" [mol%]")


def lean_flames(count: int) -> pd.DataFrame:
    random = np.random.default_rng(5)
    return pd.DataFrame(
        {"phi": random.uniform(0.5, 1, count).round(4), "T [K]": random.uniform(300, 600, count).round(1)}
    )


def analyser_log(count: int) -> pd.DataFrame:
    """Of a boiler on methane."""
    random = np.random.default_rng(6)
    O2 = random.uniform(1, 8, count)
    return pd.DataFrame(
        {
            "O2 [%]": O2.round(2),
            "CO2 [%]": (11.73 * (1 - O2 / 21) + random.normal(0, 0.02, count)).round(2),
            "CO [ppm]": random.uniform(0, 300, count).round(),
        }
    )


def chemkin_file(folder: Path, count: int) -> Path:
    """The bundled gases of C, H, O and N, and made-up adducts of them, less stable than their parts."""
    gases = ct.Solution(SPECIES_FILE, "gas").species()
    real = [gas for gas in gases if set(gas.composition) <= set("CHON") and gas.thermo.coeffs[0] == 1000]
    cards = [_card(gas.name.split(",")[0], gas.composition, gas.thermo.coeffs[1:]) for gas in real]
    cards = list({card.split()[0]: card for card in reversed(cards)}.values())
    random = np.random.default_rng(7)
    while len(cards) < count:
        parts = [real[number] for number in random.integers(len(real), size=3)]
        atoms = {element: sum(part.composition.get(element, 0) for part in parts) for element in "CHON"}
        coefficients = sum(part.thermo.coeffs[1:] for part in parts)
        coefficients[[5, 12]] += 5000
        coefficients[[6, 13]] -= 20
        # As in real mechanisms, each fit changes range at a temperature of its own.
        cards.append(_card(f"ADDUCT{len(cards)}", atoms, coefficients, random.integers(800, 1300)))
    path = folder / "therm.dat"
    path.write_text("\n".join(["THERMO", "   300.000  1000.000  5000.000", *cards, "END\n"]))
    return path


def _card(name: str, atoms: dict[str, float], coefficients: np.ndarray, middle: float = 1000) -> str:
    formula = "".join(f"{element:<2}{amount:3.0f}" for element, amount in atoms.items() if amount)
    numbers = ["".join(f"{value:15.8E}" for value in coefficients[start : start + 5]) for start in (0, 5, 10)]
    lines = [f"{name:<24}{formula:<20}G{200:10.3f}{6000:10.3f}{middle:8.2f}", *numbers]
    return "\n".join(f"{line:<79}{number}" for number, line in enumerate(lines, 1))
