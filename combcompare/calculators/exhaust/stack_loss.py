"""Find the heat that flue gas takes up the stack, exactly and by Siegert's formula."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from combcompare.calculators.exhaust.comparisons import is_air
from combcompare.calculators.exhaust.element_balance import Balance
from combcompare.calculators.exhaust.inlets import Inlets
from combcompare.calculators.exhaust.readings import Conditions, Derived, Values
from combcompare.fuels.streams import burnt_enthalpy
from combcompare.hand import siegert
from combcompare.hand.flames.cooling import WOULD_FREEZE, exact_surplus, latent_heat
from combcompare.inputs.tables.table import Table, first_given
from combcompare.mixture.case_arrays import Cases
from combcompare.mixture.charge import mix, supersaturated
from combcompare.mixture.products import Products
from combcompare.mixture.reactants import HP
from combcompare.thermo.constants import OXYGEN_DEMAND, T_ICE, T_STANDARD
from combcompare.thermo.data import ThermoData
from combcompare.thermo.species import Species, SpeciesSet
from combcompare.thermo.water import T_CRITICAL, dew_point, saturation_pressure

_DISSOCIATES = 1800.0  # K
_WORTH_A_NOTE = 0.001  # of the LHV
_FEW_ROWS = 30
NO_FIRING = "the losses exceed the fuel's heat, so the boiler cannot be firing steadily"


def heating_values(table: Table, cases: Cases, thermo: ThermoData) -> dict[str, np.ndarray]:
    """Return each row's 'lhv' and 'hhv' in J/mol, or NaN. What is doubtful goes to the table's notices."""
    for fuel in cases.fuel.distinct:
        name = f"the fuel {fuel.name}" if fuel.name in ("as given", "as fired") else fuel.name
        if not fuel.has_enthalpy:
            words = "has no heating value, so its losses are left out. Give its lower heating value as lhv."
            table.notices.append(f"{name} {words}")
        else:
            table.notices += [f"{name}: {caveat}" for caveat in fuel.all_caveats]
    has_heat = cases.fuel.each("has_enthalpy")
    return {of: np.where(has_heat, cases.fuel.heating_values(thermo, of), np.nan) for of in ("lhv", "hhv")}


def analyse_stack(
    table: Table,
    values: Values,
    balance: Balance,
    *,
    cases: Cases,
    thermo: ThermoData,
    conditions: Conditions,
    with_CO: Balance | None = None,
) -> Derived:
    """Return the losses and the efficiency, as shares of the heating values at 25 °C.

    The gases of `values` are dry. `with_CO` is a second balance, in which CO that was not read is allowed.
    """
    lhv, hhv = heating_values(table, cases, thermo).values()
    if np.isnan(lhv).all():
        return Derived()
    T_stack = first_given(values["T_stack"], conditions.T_stack or np.nan)
    inlets = Inlets.of(values, conditions, cases)
    inlets.tell(table, cases, np.isfinite(T_stack + balance.dry_moles + lhv))
    T_air, cases = inlets.T_air, replace(inlets.in_cases(cases), T_products=T_stack)
    gas, useful, too_wet = _heat_given_off(cases, balance, thermo, lhv)
    thermal, unburnt = thermal_losses(gas, T_air), _unburnt_losses(balance, thermo, lhv)
    ammonia = balance.moles["NH3"] * heat_left_in("NH3", thermo)
    stack_loss = lhv - useful - np.sum(list(unburnt.values()), axis=0) - ammonia
    warming = (stack_loss - np.sum(list(thermal.values()), axis=0)).round(3)  # without the round-off
    losses, mass = thermal | unburnt, cases.fuel.each("molar_mass")
    more = {
        name: loss for name, loss in (("fuel_warming", warming), ("NH3", ammonia)) if (abs(loss) > 0).any()
    }
    columns = {
        "stack_loss_lhv": stack_loss / lhv,
        "stack_loss_hhv": (stack_loss + hhv - lhv) / hhv,
        "efficiency_lhv": useful / lhv,
        "efficiency_hhv": useful / hhv,
        **{f"loss_{name}_lhv": loss / lhv for name, loss in losses.items()},
        "loss_latent_hhv": (hhv - lhv) / hhv,
        **{f"loss_{name}_J_kg": loss / mass for name, loss in (losses | {"latent": hhv - lhv}).items()},
        "dry_gas_kg_kg": gas.dry_mass / mass,
        "condensate_kg_kg": gas.condensed * thermo.species["H2O"].molar_mass / mass,
        "dew_point_K": dew_point(np.nan_to_num(gas.water_pressure)),
        **{f"loss_{name}_lhv": loss / lhv for name, loss in more.items()},
        **{f"loss_{name}_J_kg": loss / mass for name, loss in more.items()},
        "water_kg_kg": gas.moles["H2O"] * thermo.species["H2O"].molar_mass / mass,
        "T_fuel_K": inlets.T_fuel,
    }
    columns["heat_J_kg"] = useful / mass
    if (has_mole := cases.fuel.each("has_molar_mass")).any():
        columns["heat_J_mol"] = np.where(has_mole, useful, np.nan)
    impossible = [
        (lhv <= 0, "the fuel is too wet to give heat"),
        ((lhv > 0) & (useful < 0), NO_FIRING),
        ((T_stack < T_ICE) & (T_stack < T_air), "the stack is below freezing: check the unit of T_stack"),
    ]
    known = np.isfinite(useful) & ~np.any([rows for rows, _ in impossible], axis=0)
    columns = {name: np.where(known, column, np.nan) for name, column in columns.items()}
    doubts = [
        (np.isnan(T_stack) & np.isfinite(balance.air_ratio), "the stack's temperature was not read"),
        (known & (T_stack < T_air), "the stack is colder than the air"),
        *((known & rows, words) for rows, words in too_wet),
        (known & (gas.condensed > 0) & (T_stack < T_ICE), WOULD_FREEZE),
        (known & (T_stack > _DISSOCIATES), "the stack loss leaves out dissociation"),
        (
            (columns["loss_H2_lhv"] > _WORTH_A_NOTE) & np.isnan(first_given(values["H2"], values["H2_wet"])),
            "H2 was not read, so its loss is a guess from the CO",
        ),
    ]
    found = Derived({"T_stack_K": T_stack, "T_air_K": T_air} | columns, impossible + doubts)
    found |= _by_siegert(values, balance, cases, T_stack - T_air, columns["stack_loss_lhv"])
    if with_CO is not None:
        efficiency = np.where(known, _heat_given_off(cases, with_CO, thermo, lhv)[1] / lhv, np.nan)
        found |= _cost_of_unread_CO(with_CO.fraction("CO"), efficiency)
    return found


def _heat_given_off(
    cases: Cases, balance: Balance, thermo: ThermoData, lhv: np.ndarray
) -> tuple["FlueGas", np.ndarray, list[tuple[np.ndarray, str]]]:
    """Return the flue gas, the heat in J per mole of fuel, and the warnings of supersaturated inlets.

    The energy balance is that of any cooled flame. The case is burnt at the balance's air ratio, and its
    products are the balance's own.
    """
    known = np.isfinite(balance.dry_moles + cases.T_products + cases.T_fuel + lhv)
    T = np.where(known, cases.T_products, T_STANDARD)
    case = replace(
        cases,
        phi=np.where(known, 1 / balance.air_ratio, 1.0),
        constraint=np.full(len(cases), HP, np.int8),
        T_fuel=np.where(known, cases.T_fuel, cases.T_oxidizer),
    )
    charge = mix(case, thermo)
    reactants, moles = charge.reactants, dict(balance.moles)
    HC = moles.pop("HC")
    moles["CH4"] = moles["CH4"] + HC  # the little that there is warms as methane does
    gas = FlueGas(thermo, moles, cases.T_products, cases.P)
    surplus = exact_surplus(reactants, Products(T, tuple(moles), np.nan_to_num([*moles.values()])))
    if (HC > 0).any():  # at 25 °C it is unburnt fuel, and no methane
        burnt = burnt_enthalpy(balance.HC_atoms.T, thermo, "H2O")
        surplus += HC * (burnt + _heat_in_HC(balance, lhv) - thermo.species["CH4"].enthalpy(T_STANDARD))
    heat = np.where(known, gas.condensed * latent_heat(reactants, T) - surplus, np.nan)
    return gas, heat, list(supersaturated(case, charge))


def _cost_of_unread_CO(CO: np.ndarray, efficiency: np.ndarray) -> Derived:
    rows, lead = np.isfinite(efficiency), "CO was not read and is taken as none, but"
    if not rows.any():
        return Derived()
    found = Derived({"efficiency_lhv_with_CO": efficiency})
    if rows.sum() > _FEW_ROWS:
        words = f"{lead} some would fit the O2 and CO2: see CO_that_fits and efficiency_lhv_with_CO"
        return found | Derived(doubts=[(rows, words)])
    for row in np.flatnonzero(rows):
        cost = f"the efficiency would then be {100 * efficiency[row]:.1f} % of the LHV"
        words = f"{lead} {100 * CO[row]:.1f} % of CO would fit the O2 and CO2, and {cost}"
        found.doubts.append((np.arange(len(rows)) == row, words))
    return found


def _heat_in_HC(balance: Balance, lhv: np.ndarray) -> np.ndarray:
    """Return the heat in a mole of HC, which is the fuel's in proportion to the oxygen that each needs."""
    return lhv * (OXYGEN_DEMAND @ balance.HC_atoms) / (OXYGEN_DEMAND @ balance.fuel_atoms)


def _unburnt_losses(balance: Balance, thermo: ThermoData, lhv: np.ndarray) -> dict[str, np.ndarray]:
    left = {gas: balance.moles[gas] * heat_left_in(gas, thermo) for gas in ("CO", "H2", "CH4")}
    return {
        "CO": left["CO"],
        "H2": left["H2"],
        "HC": left["CH4"] + balance.moles["HC"] * _heat_in_HC(balance, lhv),
    }


def _by_siegert(
    values: Values, balance: Balance, cases: Cases, rise: np.ndarray, exact: np.ndarray
) -> Derived:
    """Return Siegert's loss from the O2, as analysers do, or from the CO2 where only that was read."""
    in_air = is_air(cases)
    kinds = [siegert.coefficients_for(fuel) for fuel in cases.fuel.distinct]
    O2 = first_given(values["O2"], np.maximum(balance.fraction("O2"), 0))
    by_CO2 = np.isnan(values["O2"]) & np.isfinite(values["CO2"])
    loss, names = np.full(len(rise), np.nan), np.full(len(rise), None)
    for kind in siegert.FUELS:
        rows = np.array([kind == own for own in kinds])[cases.fuel.index] & in_air & np.isfinite(exact)
        from_CO2 = siegert.loss_from_CO2(rise, values["CO2"], kind)
        loss[rows] = np.where(by_CO2, from_CO2, siegert.loss_from_O2(rise, O2, kind))[rows]
        names[rows] = kind.fuel
    if np.isnan(loss).all():
        return Derived()
    return Derived(
        {"stack_loss_siegert": loss, "stack_loss_siegert_gap": loss - exact, "siegert_fuel": names}
    )


@dataclass(frozen=True)
class FlueGas:
    """This is a flue gas at the stack. `moles` has the names of `thermo`, with all the water as 'H2O'."""

    thermo: ThermoData
    moles: Mapping[str, np.ndarray]
    T: np.ndarray
    P: np.ndarray

    @property
    def dry(self) -> dict[str, np.ndarray]:
        return {name: moles for name, moles in self.moles.items() if name != "H2O"}

    @property
    def dry_moles(self) -> np.ndarray:
        return np.sum(list(self.dry.values()), axis=0)

    @property
    def dry_mass(self) -> np.ndarray:
        return np.sum([n * self.thermo.species[name].molar_mass for name, n in self.dry.items()], axis=0)

    @property
    def water_pressure(self) -> np.ndarray:
        """This is the water's partial pressure before any of it condenses."""
        return self.P * self.moles["H2O"] / (self.moles["H2O"] + self.dry_moles)

    @property
    def condensed(self) -> np.ndarray:
        """These are the moles of water beyond saturation."""
        saturated = saturation_pressure(self.T)
        wet = (self.water_pressure > saturated) & (self.T < T_CRITICAL)
        held = self.dry_moles * saturated / np.where(wet, self.P - saturated, 1.0)
        return np.where(wet, self.moles["H2O"] - held, 0 * self.water_pressure * self.T)


def thermal_losses(gas: FlueGas, T_air: np.ndarray) -> dict[str, np.ndarray]:
    """Return the gas's enthalpy above that at `T_air`, where all its water counts as vapour.

    Condensation is a negative loss.
    """
    dry, water, liquid = gas.dry, gas.thermo.species["H2O"], gas.thermo.species["H2O(L)"]

    def enthalpy(species: Species, T: np.ndarray) -> np.ndarray:
        return SpeciesSet([species]).enthalpy(np.nan_to_num(T, nan=T_STANDARD))[0] + 0 * T

    def warming(species: Species) -> np.ndarray:
        return enthalpy(species, gas.T) - enthalpy(species, T_air)

    return {
        "dry_gas": np.sum([n * warming(gas.thermo.species[name]) for name, n in dry.items()], axis=0),
        "water_vapour": gas.moles["H2O"] * warming(water),
        "condensation": 0.0 - gas.condensed * (enthalpy(water, gas.T) - enthalpy(liquid, gas.T)),
    }


def heat_left_in(name: str, thermo: ThermoData) -> float:
    """Return the lower heating value of an unburnt gas, in J/mol."""
    species = thermo.species[name]
    return species.enthalpy(T_STANDARD) - burnt_enthalpy(species.atoms, thermo, "H2O")
