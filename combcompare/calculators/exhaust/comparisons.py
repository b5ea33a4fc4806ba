"""Set the readings beside the hand formulas, and beside an equilibrium that is frozen at one temperature."""

from dataclasses import dataclass, replace

import numpy as np

from combcompare.adapters.protocol import REFERENCE, Batch
from combcompare.adapters.reference.element_potentials import gas_at_equilibrium
from combcompare.analysis.comparison import Comparison
from combcompare.calculators.exhaust.element_balance import Balance
from combcompare.calculators.exhaust.gas_columns import GasReadings
from combcompare.calculators.exhaust.readings import GASES, Derived, Values
from combcompare.hand import exhaust_formulas as by_hand
from combcompare.inputs.tables.table import first_given
from combcompare.mixture.case_arrays import Cases, least_oxidizer
from combcompare.thermo.constants import ATOMIC_MASS, CARBON, NITROGEN, OXYGEN_DEMAND
from combcompare.thermo.data import ThermoData
from combcompare.thermo.species import SpeciesSet

_AIR_RATIOS = ("lambda_brettschneider", "lambda_nitrogen", "lambda_O2_exact", "lambda_O2_shortcut")
_MUCH_UNBURNT = 0.005
_MANY_CASES = 2_000  # with more distinct cases than this, a call to Cantera for each is too slow
_BLOCK = 4_000
_MIXING_STEPS = 5  # of Newton's method, on an enthalpy that is nearly linear


def has_O2_of_air(cases: Cases) -> np.ndarray:
    """Mark the cases whose dry oxidizer has as much O2 as air."""
    return np.abs(cases.oxidizer.each("dry_O2") - by_hand.O2_IN_AIR) < 0.002


def is_air(cases: Cases) -> np.ndarray:
    """Mark the cases whose dry oxidizer has both the O2 and the N2 of air."""
    N2 = cases.oxidizer.each("atoms")[NITROGEN] / 2 / cases.oxidizer.each("dry_products")
    return has_O2_of_air(cases) & (N2 > 0.77)


def is_hydrocarbon(cases: Cases) -> np.ndarray:
    """Mark the fuels that are nearly pure hydrocarbons.

    The limits allow for the oxygen in gasoline, and for the N2 and CO2 in natural gas.
    """
    C, _, O, N, S, *_ = cases.fuel.each("dry_atoms")
    return (C > 0) & (O < 0.06 * C) & (N < 0.15 * C) & (S < 0.02 * C)


def hand_formulas(gas: GasReadings, cases: Cases, balance: Balance) -> Derived:
    """Return what each hand formula gives. A formula's gap is its λ minus that of the balance."""
    found = Derived()
    if "O2" not in gas.columns:
        return found
    if "CO2" in gas.columns:
        found |= _from_carbon(gas, cases)
    found |= _from_oxygen(gas, cases, balance)
    given = [name for name in _AIR_RATIOS if name in found.columns]
    return found | Derived({f"{name}_gap": found.columns[name] - balance.air_ratio for name in given})


def _leave_out(found: Derived, rows: np.ndarray, names: tuple[str, ...], why: str) -> None:
    """Blank these columns in these rows, and say why in the rows that lose a value."""
    had_one = np.any([np.isfinite(found.columns[name]) for name in names], axis=0)
    found.doubts.append((rows & had_one, why))
    found.columns |= {name: np.where(rows, np.nan, found.columns[name]) for name in names}


def _from_carbon(gas: GasReadings, cases: Cases) -> Derived:
    CO2, CO, O2, HC = (
        gas.either(name) if name in gas.columns else np.zeros(len(cases))
        for name in ("CO2", "CO", "O2", "HC")
    )
    atoms = cases.fuel.each("dry_atoms")
    C, H, O, N, *_ = atoms
    others = np.nansum([gas.either("H2"), gas.either("CH4"), gas.either("NH3")], axis=0)
    N2 = first_given(gas.either("N2"), 1 - CO2 - CO - O2 - HC - others)
    carbon = by_hand.fuel_carbon(CO2, CO, O2, N2)
    CH4 = np.nan_to_num(gas.either("CH4")) / gas.HC_carbons
    with_CH4 = np.where(gas.HC_holds_CH4, np.maximum(HC, CH4), HC + CH4)
    air_ratio = by_hand.brettschneider(
        CO2, CO, O2, with_CH4, H_per_C=H / C, O_per_C=O / C, HC_carbons=gas.HC_carbons
    )
    found = Derived(
        {
            "lambda_brettschneider": air_ratio,
            "CO_corrected": by_hand.corrected_CO(CO, CO2),
            "lambda_nitrogen": by_hand.air_ratio_from_nitrogen(CO2, CO, N2, H / C, O / C),
            "fuel_C": carbon,
            "fuel_H": 1 - carbon,
        }
    )
    every, hydrocarbon = tuple(found.columns), is_hydrocarbon(cases)
    wet = np.any([gas.is_wet(name) for name in ("CO2", "CO", "O2", "N2")], axis=0)
    _leave_out(found, C == 0, every, "the formulas with CO2 are left out, as the fuel has no carbon")
    _leave_out(found, ~is_air(cases), every, "the formulas with CO2 are left out, as they assume air")
    _leave_out(found, wet, every, "the formulas with CO2 are left out, as they need dry readings")
    burns_as_CHO = OXYGEN_DEMAND @ atoms < 1.02 * (C + H / 4 - O / 2)
    _leave_out(found, ~burns_as_CHO, every[:1], "Brettschneider's formula is left out, as it ignores sulphur")
    why = "the nitrogen method is left out, as the fuel is not a hydrocarbon"
    _leave_out(found, ~hydrocarbon & ((N > 0) | ~burns_as_CHO), ("lambda_nitrogen",), why)
    why = "the fuel's C and H are left out, as it is not a hydrocarbon"
    _leave_out(found, ~hydrocarbon, ("fuel_C", "fuel_H"), why)
    why = "the nitrogen method is left out, as it misses the carbon in CH4"
    much_CH4, much_NH3 = (gas.either(name) > 0.01 * (CO2 + CO) for name in ("CH4", "NH3"))
    _leave_out(found, much_CH4, ("lambda_nitrogen",), why)
    why = "Brettschneider's formula is left out, as it assumes that the unburnt gas is like the fuel"
    _leave_out(found, much_CH4 & (np.abs(H / C - 4) > 0.3) | much_NH3, every[:1], why)
    return found


def _from_oxygen(gas: GasReadings, cases: Cases, balance: Balance) -> Derived:
    O2 = gas.either("O2")
    least = least_oxidizer(cases.fuel, cases.oxidizer) * cases.oxidizer.each("dry_products")
    dry_flue_per_air = cases.fuel.each("dry_products") / least + 1
    found = Derived(
        {
            "lambda_O2_shortcut": by_hand.air_ratio_shortcut(O2),
            "lambda_O2_exact": by_hand.air_ratio_from_oxygen(
                O2, dry_flue_per_air, cases.oxidizer.each("dry_O2")
            ),
        }
    )
    both = tuple(found.columns)
    unburnt = np.fmax.reduce(
        [*map(gas.either, ("CO", "H2", "CH4", "NH3")), gas.either("HC") * gas.HC_carbons]
    )
    burns_short = (unburnt > _MUCH_UNBURNT) | balance.CO_inferred & (balance.air_ratio < 0.995)
    has_no_gas = (cases.fuel.each("atoms")[CARBON] == 0) & (dry_flue_per_air < 1e-9)  # H2 in O2
    _leave_out(found, gas.is_wet("O2"), both, "the formulas with O2 alone are left out, as they need dry O2")
    _leave_out(found, burns_short, both, "combustion is incomplete, so λ from O2 alone does not hold")
    _leave_out(found, has_no_gas, both, "the dry gas is all O2, whatever λ is")
    _leave_out(found, ~is_air(cases), both[:1], "the shortcut 21/(21 - O2) is left out, as it assumes air")
    excess = {f"excess_air_{name}": found.columns[f"lambda_O2_{name}"] - 1 for name in ("shortcut", "exact")}
    return found | Derived(excess)


@dataclass(frozen=True)
class OrsatGas:
    """This is the dry gas as it was read, in the amount that holds the fuel's carbon.

    Textbooks work on this gas. It is the balance's own where the readings fit the fuel. `moles` are per mole
    of fuel, and NaN in the rows to which the method does not apply.
    """

    moles: dict[str, np.ndarray]
    cases: Cases
    balance: Balance

    @classmethod
    def of(cls, gas: GasReadings, cases: Cases, balance: Balance, rows: np.ndarray) -> "OrsatGas":
        """Return the gas of those `rows` that have a dry analysis. Unread N2 is found by difference."""
        if not rows.any():
            return cls({}, cases, balance)
        x = {name: np.nan_to_num(gas.dry[name]) for name in ("CO2", "CO", "O2", "H2", "CH4")}
        x["N2"] = first_given(gas.dry["N2"], 1 - np.sum([*x.values()], axis=0))
        is_wet = np.any([gas.is_wet(name) for name in x], axis=0)
        rows = rows & (x["CO2"] > 0) & ~is_wet & ~(gas.either("HC") > 0) & (gas.has("O2") | gas.has("N2"))
        carbon = cases.fuel.each("atoms")[CARBON]
        whole = np.where(
            rows & (carbon > 0) & is_air(cases), carbon / (x["CO2"] + x["CO"] + x["CH4"]), np.nan
        )
        moles = {name: whole * share for name, share in x.items()}
        return cls(moles if np.isfinite(whole).any() else {}, cases, balance)

    def per_kg_of_fuel(self, thermo: ThermoData) -> Derived:
        """Return the dry gas, the air from its mass and from its nitrogen, and the air that is to spare."""
        if not self.moles:
            return Derived()
        fuel, air, balance = self.cases.fuel, self.cases.oxidizer, self.balance
        species = {name: thermo.species[name] for name in self.moles}
        dry = sum(n * species[name].molar_mass for name, n in self.moles.items())
        unburnt = sum(n * (OXYGEN_DEMAND @ species[name].atoms) for name, n in self.moles.items())
        exact_dry = balance.moles["HC"] * (ATOMIC_MASS @ balance.HC_atoms) + sum(
            n * thermo.species[name].molar_mass
            for name, n in balance.moles.items()
            if name not in ("H2O", "HC")
        )
        exact_air = balance.oxidizer_moles * air.each("molar_mass")
        by_mass = exact_air + dry - exact_dry
        masses = {
            "dry_gas_by_carbon_kg_kg": dry,
            "air_fuel_ratio_by_carbon": by_mass,
            "air_fuel_ratio_nitrogen": self._air_with(self.moles["N2"] - fuel.each("atoms")[NITROGEN] / 2),
            "excess_air_by_carbon_kg_kg": -unburnt / air.each("dry_O2") * air.each("molar_mass"),
        }
        columns = {name: mass / fuel.each("molar_mass") for name, mass in masses.items()}
        return Derived(columns | {"lambda_by_carbon": balance.air_ratio * by_mass / exact_air})

    def leak(self, values: Values, T_gas: np.ndarray, T_air: np.ndarray, thermo: ThermoData) -> Derived:
        """Return the air that leaks in before a second analysis, and how far it cools the gas."""
        CO2, O2 = values["CO2_after_leak"], values["O2_after_leak"]
        is_asked = np.isfinite(CO2) | np.isfinite(O2)
        needs = "the leak needs a named fuel with carbon in air, and dry CO2 and O2 on both sides of it"
        if not (self.moles and is_asked.any()):
            return Derived(doubts=[(is_asked, needs)])
        unburnt = sum(self.moles[name] for name in ("CO", "H2", "CH4"))
        nitrogen = self.moles["CO2"] / np.where(CO2 > 0, CO2, np.nan) * (1 - CO2 - O2) - unburnt
        air = self._air_with(nitrogen - self.moles["N2"])
        found = Derived(
            {"air_leak_kg_kg": air / self.cases.fuel.each("molar_mass")},
            [
                (is_asked & np.isnan(air), needs),
                (air < 0, "the gas holds less air after the leak than before it, so check the readings"),
            ],
        )
        if np.isfinite(T_gas).any():
            moles = np.where(air < 0, np.nan, air) / self.cases.oxidizer.each("molar_mass")
            found.columns["leak_cooling_K"] = T_gas - self._mixed_with(moles, T_gas, T_air, thermo)
        return found

    def _air_with(self, nitrogen: np.ndarray) -> np.ndarray:
        """Return the mass of air that brings these moles of nitrogen. An analysis counts argon among them."""
        air = self.cases.oxidizer
        return nitrogen / (1 - air.each("dry_O2")) * air.each("molar_mass")

    def _mixed_with(
        self, air: np.ndarray, T_gas: np.ndarray, T_air: np.ndarray, thermo: ThermoData
    ) -> np.ndarray:
        """Return the temperature of the wet gas, once these moles of air have mixed into it."""
        gas, O2 = self.moles | {"H2O": self.balance.moles["H2O"]}, self.cases.oxidizer.each("dry_O2")
        species, hot = SpeciesSet(thermo.species[name] for name in gas), np.array([*gas.values()])
        cold = air * np.array([{"O2": O2, "N2": 1 - O2}.get(name, 0 * O2) for name in gas])
        T = T_hot = first_given(T_gas, T_air)
        enthalpy = (hot * species.enthalpy(T_hot) + cold * species.enthalpy(T_air)).sum(axis=0)
        for _ in range(_MIXING_STEPS):
            here, warmer = (((hot + cold) * species.enthalpy(at)).sum(axis=0) for at in (T, T + 1))
            T = T + np.nan_to_num((enthalpy - here) / (warmer - here))
        return np.where(np.isnan(enthalpy), np.nan, T)


def predicted_gas(frozen: Batch, air_ratio: np.ndarray) -> dict[str, np.ndarray]:
    """Return the dry mole fraction of each of GASES. A case that a log repeats is solved only once."""
    usable, cases = (air_ratio > 0.2) & (air_ratio < 1e3), frozen.cases
    if len(cases) > _MANY_CASES:  # to the nearest g/kg, so that a long log still repeats its cases
        cases = replace(cases, humidity=cases.humidity.round(3))
    phi = np.where(usable, 1 / air_ratio, 1.0)
    streams = cases.fuel.index * len(cases.oxidizer.distinct) + cases.oxidizer.index
    # The humidity is at most 1 kg/kg, so one number tells the cases apart.
    _, first, places = np.unique(
        2 * streams + cases.humidity + 1j * phi, return_index=True, return_inverse=True
    )
    distinct = Batch(replace(cases, phi=phi).take(first), frozen.thermo)
    dry = np.full((len(GASES), len(distinct)), np.nan)
    if len(distinct) > _MANY_CASES:
        dry = _by_element_potentials(distinct)
    if (rest := np.flatnonzero(np.isnan(dry[0]))).size:
        dry[:, rest] = _by_reference(distinct.take(rest))
    return dict(zip(GASES, np.where(usable, dry[:, places], np.nan), strict=True))


def _by_element_potentials(batch: Batch) -> np.ndarray:
    """Return the dry gas without calling Cantera. It is NaN where soot forms, or it is not proved."""
    blocks = (batch.take(slice(start, start + _BLOCK)) for start in range(0, len(batch), _BLOCK))
    wet = np.hstack([gas_at_equilibrium(block.reactants, (*GASES, "H2O")) for block in blocks])
    return wet[:-1] / (1 - wet[-1])


def _by_reference(batch: Batch) -> np.ndarray:
    answers = Comparison(batch, []).answers(REFERENCE)
    return answers.moles(GASES) / (answers.gas_moles - answers.moles(["H2O"])[0])
