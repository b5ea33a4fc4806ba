"""The environment against which exergy is measured: Szargut's, or an atmosphere of given mole fractions."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from combcompare.common.document import listed
from combcompare.errors import InputError, located, quoted, unknown
from combcompare.messages import add, naming
from combcompare.thermo.constants import P_STANDARD, T_STANDARD, R
from combcompare.thermo.data import ThermoData
from combcompare.thermo.water import saturation_pressure

T0, P0 = T_STANDARD, 101325.0
# Standard chemical exergies in J/mol, of one gas for each element. They are from Szargut, Morris and Steward,
# "Exergy Analysis of Thermal, Chemical, and Metallurgical Processes" (1988), as TESPy tabulates them.
SZARGUT_GASES = {
    "N2": 720.0,
    "O2": 3970.0,
    "H2O": 9500.0,
    "CO2": 19870.0,
    "Ar": 11690.0,
    "He": 30370.0,
    "SO2": 313400.0,
}
_NEEDED = ("O2", "H2O", "CO2")
_EXAMPLE = "Write szargut, or mole fractions like 'N2:0.7567, O2:0.2035, H2O:0.0303, CO2:0.0003'."
_ENTRY = re.compile(r"([A-Za-z]\w*) ?[:= ] ?(\d*\.?\d+(?:[eE][+-]?\d+)?) ?(%|ppm)?(?: ?[,;] ?| |$)", re.ASCII)
_SCALES = {"%": 1e-2, "ppm": 1e-6}
_ROUNDING = 1.005  # by which typed fractions may exceed a limit


@dataclass(frozen=True)
class Environment:
    """An environment is at 25 °C and 1 atm.

    A gas that is not among its mole `fractions` has Szargut's exergy.
    """

    fractions: tuple[tuple[str, float], ...] = ()

    @property
    def description(self) -> str:
        """The sentence that says where the chemical exergies come from."""
        if not self.fractions:
            return "Chemical exergies are measured against Szargut's environment (1988)."
        given = ", ".join(f"{gas} {y:.6g}" for gas, y in self.fractions)
        said = f"Chemical exergies are measured against an atmosphere with the mole fractions {given}."
        others = [gas for gas in SZARGUT_GASES if gas not in dict(self.fractions)]
        return f"{said} Szargut's values (1988) serve for {listed(others)}." if others else said

    def potentials(self, thermo: ThermoData) -> np.ndarray:
        """Return each element's chemical potential in the environment, in J per mole of atoms.

        Matter with the enthalpy H and the entropy S has the exergy H - T0 S, less these times its atoms.
        """
        exergies = SZARGUT_GASES | {gas: -R * T0 * math.log(y) for gas, y in self.fractions}
        gases = [thermo.species[name] for name in exergies]
        gibbs = [gas.enthalpy(T0) - T0 * (gas.entropy(T0) - R * math.log(P0 / P_STANDARD)) for gas in gases]
        return np.linalg.solve([gas.atoms for gas in gases], np.subtract(gibbs, [*exergies.values()]))


SZARGUT = Environment()


def read_environment(typed: str | Mapping[str, object] | None) -> Environment:
    """Read 'szargut', or mole fractions. They are not scaled to one, as other gases may make up the rest.

    >>> read_environment("O2:20 %, H2O:0.03, CO2:0.0004").fractions
    (('O2', 0.2), ('H2O', 0.03), ('CO2', 0.0004))
    """
    if isinstance(typed, Mapping):
        typed = ", ".join(f"{gas}:{share}" for gas, share in typed.items())
    text = "" if typed is None else " ".join(str(typed).split())
    if text.casefold() in ("", "szargut"):
        return SZARGUT
    with located("environment"):
        fractions = _fractions(text)
        if sum(fractions.values()) > _ROUNDING:
            raise InputError(f"the mole fractions sum to {sum(fractions.values()):.4g}, above 1. Check them.")
        fractions.pop("other", None)
        if lacking := [gas for gas in dict.fromkeys((*_NEEDED, *fractions)) if not fractions.get(gas)]:
            raise InputError(
                f"without any {listed(lacking)} in the environment, exergies would be infinite. {_EXAMPLE}"
            )
        if fractions["H2O"] > _ROUNDING * (saturated := float(saturation_pressure(T0)) / P0):
            raise InputError(f"air at 25 °C and 1 atm holds at most {saturated:.4f} of H2O. Give less.")
    return Environment(tuple(fractions.items()))


def _fractions(text: str) -> dict[str, float]:
    names = {name.casefold(): name for name in (*SZARGUT_GASES, "other")}
    entries, start = [], 0
    while start < len(text):
        if not (entry := _ENTRY.match(text, start)):
            raise InputError(f"cannot read {quoted(text)}. {_EXAMPLE}")
        entries.append(entry.groups())
        start = entry.end()
    are_percent = sum(float(number) for _, number, unit in entries if not unit) > 2
    fractions: dict[str, float] = {}
    for name, number, unit in entries:
        if not (gas := names.get(name.casefold())):
            raise unknown("gas", name, SZARGUT_GASES, f"Valid: {', '.join(names.values())}.")
        if gas in fractions:
            raise InputError(f"{gas} is given twice. Remove one.")
        fractions[gas] = float(number) * _SCALES.get(unit, 0.01 if are_percent else 1.0)
    return fractions


def environment_asked(exergy: bool, typed: str | Mapping[str, object] | None) -> Environment | None:
    """Return the environment of a comparison, or None if it does not ask for the second law."""
    if typed and not exergy:
        raise InputError(naming("environment") + " is used only to work out exergy. " + add("exergy") + ".")
    return read_environment(typed) if exergy else None
