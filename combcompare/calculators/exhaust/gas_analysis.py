"""Derive the air ratio, the fuel's C and H, and the gap to equilibrium from an analyser's readings."""

from dataclasses import dataclass, replace

import numpy as np

from combcompare.adapters.protocol import Batch
from combcompare.calculators.exhaust.comparisons import hand_formulas, is_air, is_hydrocarbon, predicted_gas
from combcompare.calculators.exhaust.element_balance import NO_OXYGEN, Balance, Reading, solve_balance
from combcompare.calculators.exhaust.gas_columns import (
    AGREES_WITHIN,
    GasReadings,
    above_the_most,
    balance_of,
    can_show_fuel,
    refuted_by_O2,
    rule_out_H2,
    shows_fuel,
    with_inferred_fuel,
    without_CO2,
    without_H2,
)
from combcompare.calculators.exhaust.readings import GASES, Derived, Values
from combcompare.fuels.streams import WATER_MASS
from combcompare.inputs.tables.table import Table, first_given
from combcompare.mixture.case_arrays import Cases
from combcompare.thermo.constants import ATOMIC_MASS, CARBON, HYDROGEN
from combcompare.thermo.data import ThermoData
from combcompare.thermo.water import dew_point

_BADLY = 0.02  # of the gas
_MUCH_O2, _MUCH_UNBURNT = 0.015, 0.01  # of the gas: a burner seldom leaves both
_MAIN_GASES = ("O2", "CO2", "N2")
_FAR_FROM_GASOLINE = 0.5  # in H/C


@dataclass(frozen=True)
class Exhaust:
    """An exhaust holds readings with their balance.

    In the rows marked `shown`, `cases` has the fuel that the readings show.
    """

    gas: GasReadings
    balance: Balance
    cases: Cases
    assumed_cases: Cases
    unnamed: np.ndarray
    shown: np.ndarray
    by_O2: np.ndarray  # the CO2 was read, but is not believed
    no_H2: np.ndarray  # it was not read, and the other readings rule it out


def balance_exhaust(table: Table, gas: GasReadings, cases: Cases, unnamed: np.ndarray) -> Exhaust:
    """Return the readings with the balance that fits them best.

    Where the fuel is `unnamed`, that of `cases` serves only if the readings show none.
    """
    _reject_impossible(table, gas, cases)
    sought = unnamed & can_show_fuel(gas)
    balance = balance_of(gas, cases, sought)
    shown = sought & shows_fuel(balance)
    if (shown != sought).any():
        balance = balance_of(gas, cases, shown)
    if (by_O2 := refuted_by_O2(gas, cases, ~shown & ~balance.adds_up)).any():
        balance = balance_of(without_CO2(gas, by_O2), cases, shown)
    if (no_H2 := rule_out_H2(gas, cases, balance, ~unnamed & ~by_O2)).any():
        balance = balance_of(without_H2(without_CO2(gas, by_O2), no_H2), cases, shown)
    burnt = with_inferred_fuel(cases, balance, shown) if shown.any() else cases
    return Exhaust(gas, balance, burnt, cases, unnamed, shown, by_O2, no_H2)


def analyse_gas(exhaust: Exhaust, values: Values, thermo: ThermoData) -> Derived:
    """Return the air ratio by the balance and by hand, the predicted gas, and any doubts.

    The exhaust's cases must be at the temperature where its chemistry freezes.
    """
    gas, balance, cases = exhaust.gas, exhaust.balance, exhaust.cases
    fuel_mass = np.where(exhaust.shown, ATOMIC_MASS @ balance.fuel_atoms, cases.fuel.each("molar_mass"))
    air_mass = balance.oxidizer_moles * cases.oxidizer.each("molar_mass")
    found = Derived({"lambda_balance": balance.air_ratio, "air_fuel_ratio": air_mass / fuel_mass})
    found |= _sufficiency(exhaust) | _agreement(exhaust) | _by_hand(exhaust)
    found |= _likely_ppm(exhaust)
    found |= _fuel(exhaust, found.columns.get("fuel_C"), found.columns.get("readings_misfit", np.nan))
    # An analyser prints Brettschneider's value, so it is held to that where there is one.
    expected = first_given(found.columns.get("lambda_brettschneider", balance.air_ratio), balance.air_ratio)
    found.compare(values["lambda_printed"], expected, "the printed λ does not follow from the readings")
    predicted = predicted_gas(Batch(cases, thermo), balance.air_ratio)
    wet_per_dry = balance.wet_per_dry
    for name in GASES:
        found.columns[f"X_{name}_predicted"] = predicted[name]
        if name in gas.columns:
            dry = first_given(gas.dry[name], gas.wet[name] * wet_per_dry)
            found.columns[f"X_{name}_gap"] = dry - predicted[name]
    if (has_mole := ~exhaust.unnamed & cases.fuel.each("has_molar_mass")).any():
        flue_gas = balance.dry_moles + balance.moles["H2O"]
        for name, moles in (("air_fuel_ratio_molar", balance.oxidizer_moles), ("flue_gas_mol_mol", flue_gas)):
            found.columns[name] = np.where(has_mole, moles, np.nan)
    return found


def gas_with_CO(balance: Balance, cases: Cases) -> Derived:
    """Return the CO, the air, the water and the dew point of a balance that allows for unread CO."""
    CO, mass = balance.fraction("CO"), cases.fuel.each("molar_mass")
    columns = {
        "CO_that_fits": CO,
        "air_fuel_ratio_with_CO": balance.oxidizer_moles * cases.oxidizer.each("molar_mass") / mass,
        "water_with_CO_kg_kg": balance.moles["H2O"] * WATER_MASS / mass,
        "dew_point_with_CO_K": dew_point(np.nan_to_num(cases.P * balance.fraction("H2O", wet=True))),
    }
    return Derived({name: np.where(np.isnan(CO), np.nan, column) for name, column in columns.items()})


def _reject_impossible(table: Table, gas: GasReadings, cases: Cases) -> None:
    most_O2 = cases.oxidizer.each("dry_O2")
    for side, name in ((gas.dry, "O2"), (gas.wet, "O2_wet" if table.get("O2_wet") else "O2")):
        table.reject(
            side["O2"] >= most_O2,
            name,
            lambda row: f"is not below the oxidizer's own {100 * most_O2[row]:.4g} %. Check it.",
        )
    total = np.nansum([reading.fraction for reading in gas.for_balance().values()], axis=0)
    table.reject(total > 1.02, "", "the readings sum to over 100 %. Is one of them in ppm?")


def _sufficiency(exhaust: Exhaust) -> Derived:
    """Return the doubts about the rows whose readings give no λ, or give two."""
    gas, balance, cases = exhaust.gas, exhaust.balance, exhaust.cases
    solved, has_carbon = np.isfinite(balance.air_ratio), cases.fuel.each("atoms")[CARBON] > 0
    blind_to_richness = ~(gas.has("CO") & has_carbon) & ~gas.has("H2")
    no_oxygen = gas.either("O2") <= NO_OXYGEN
    one_of_two = solved & blind_to_richness & ~gas.has("O2") & (~can_show_fuel(gas) | exhaust.shown)
    found, too_much = Derived(), np.zeros(len(solved), bool)
    for most, rows in above_the_most(gas, cases, balance).items():
        words = f"the CO2 is above the {most} that this fuel can give"
        found.doubts += [
            (rows & solved, f"{words}, so λ is only known to be near 1"),
            (rows & ~solved, f"{words}, so λ cannot be found"),
        ]
        too_much |= rows
    one_of_two &= ~too_much
    may_be_richer = solved & no_oxygen & blind_to_richness & ~balance.CO_inferred
    if (by_CO2 := one_of_two & ~gas.has("N2")).any():
        readings = gas.for_balance() | {"O2": Reading(np.where(by_CO2, 0.0, np.nan), np.zeros_like(by_CO2))}
        rich = solve_balance(
            readings, cases.fuel, cases.oxidizer, HC_carbons=gas.HC_carbons, humidity=cases.humidity
        ).air_ratio
        found.columns["lambda_if_rich"] = np.where(by_CO2 & (rich < 1), rich, np.nan)
    found.doubts += [
        (
            one_of_two,
            "without O2 or CO, a lean and a rich flame can read the same, and the lean one is taken",
        ),
        (
            ~balance.sufficient & ~no_oxygen,
            "there are too few readings for λ, which needs O2, or CO2 from a fuel with carbon",
        ),
        (
            ~balance.sufficient & no_oxygen & has_carbon,
            "no O2 is left, so λ is 1 or less; to find it, measure CO, CO2 or H2",
        ),
        (
            ~balance.sufficient & no_oxygen & ~has_carbon,
            "no O2 is left, so λ is 1 or less; to find it, measure H2",
        ),
        (
            may_be_richer & ~has_carbon,
            "with so little O2 the flame may be richer than this; to find out, measure H2",
        ),
        (balance.sufficient & ~solved & ~too_much, "no λ fits these readings for this fuel and oxidizer"),
        (
            ~solved & _is_producer_gas(gas) & ~(gas.has("O2") & gas.has("N2")),
            "a gas this rich may not fit the fuel as it is named;"
            " give its O2 and N2 too, and the balance will find the best fit",
        ),
        (
            may_be_richer & has_carbon & (exhaust.shown | ~gas.has("CO2")),
            "with so little O2 the flame may be richer than this; to find out, measure CO",
        ),
        (
            balance.CO_inferred & (balance.air_ratio < 0.995),
            "CO was not read, and is taken as the carbon that the CO2 lacks",
        ),
        (
            exhaust.no_H2,
            "H2 was not read, and is taken as none, since the other readings leave no room for it",
        ),
    ]
    return found


def _is_producer_gas(gas: GasReadings) -> np.ndarray:
    """Mark the rows with much CO and H2 and little O2, as from a gasifier or a very rich flame."""
    return (np.minimum(gas.either("CO"), gas.either("H2")) >= _MUCH_UNBURNT) & ~(gas.either("O2") > _MUCH_O2)


def _likely_ppm(exhaust: Exhaust) -> Derived:
    """Ask whether an unburnt gas is in ppm, where the other readings cannot explain so much of it."""
    gas, balance = exhaust.gas, exhaust.balance
    CO2_to_spare = gas.either("CO2") - balance.fraction("CO2", gas.is_wet("CO2"))
    doubtful = (gas.either("O2") > _MUCH_O2) & ~(CO2_to_spare < AGREES_WITHIN)
    doubtful |= balance.sufficient & np.isnan(balance.air_ratio) & ~_is_producer_gas(gas)
    return Derived(
        doubts=[
            (
                doubtful & (gas.either(name) >= _MUCH_UNBURNT),
                f"the {name} is very high: is it in ppm? Check its unit",
            )
            for name in ("CO", "H2", "CH4")
            if name in gas.columns
        ]
    )


def _agreement(exhaust: Exhaust) -> Derived:
    """Return the largest gap between a reading and the balance's gas, where there are readings to spare."""
    gas, balance = exhaust.gas, exhaust.balance
    gaps = [
        np.abs(side[name] - balance.fraction(name, wet) - _noble(balance, wet) * (name == "N2"))
        for side, wet in ((gas.dry, False), (gas.wet, True))
        for name in _MAIN_GASES
        if name in gas.columns
    ]
    to_spare = np.isfinite(gaps).sum(axis=0) > 1 + (exhaust.shown | balance.CO_inferred)
    unexplained = balance.sufficient & np.isnan(balance.air_ratio)
    if not (to_spare | unexplained).any():
        return Derived()
    misfit = np.where(to_spare, np.fmax.reduce(gaps), np.nan)
    words = f"the readings disagree with this fuel by over {100 * AGREES_WITHIN:g} % of the gas"
    doubts = [
        ((misfit > AGREES_WITHIN) & ~exhaust.by_O2, words),
        (exhaust.by_O2, "O2 and CO2 disagree badly for this fuel, so the balance uses the O2 alone"),
    ]
    columns = {"readings_misfit": misfit} if to_spare.any() else {}
    if (badly := exhaust.by_O2 | (misfit > _BADLY) | unexplained).any():
        columns["readings_disagree"] = badly
    return Derived(columns, doubts)


def _noble(balance: Balance, wet: bool) -> np.ndarray:
    return balance.adds_up * (balance.fraction("Ar", wet) + balance.fraction("He", wet))


def _by_hand(exhaust: Exhaust) -> Derived:
    """Return the hand formulas. With no fuel named they take gasoline, unless the readings rule it out.

    HC as hexane marks a garage analyser, whose own formula is gasoline's whatever it reads.
    """
    assumed, shown = exhaust.assumed_cases.fuel, exhaust.cases.fuel
    atoms = assumed.each("dry_atoms")
    distance = np.abs(exhaust.balance.fuel_atoms[HYDROGEN] - atoms[HYDROGEN] / atoms[CARBON])
    unlike = exhaust.shown & (distance > _FAR_FROM_GASOLINE)
    ruled_out = unlike & ~(exhaust.gas.has("HC") & (exhaust.gas.HC_carbons == 6))
    cases = replace(exhaust.cases, fuel=replace(shown, index=np.where(ruled_out, shown.index, assumed.index)))
    doubts = [
        (ruled_out, "the readings rule out gasoline, so the hand formulas too take the fuel that they show"),
        (unlike & ~ruled_out, "the hand formulas take gasoline, but the readings show another fuel"),
    ]
    return hand_formulas(exhaust.gas, cases, exhaust.balance) | Derived(doubts=doubts)


def _fuel(exhaust: Exhaust, by_hand: np.ndarray | None, misfit: np.ndarray | float) -> Derived:
    """Return the fuel's C and H by mass, from the nitrogen method or else from the balance."""
    gas, cases, found = exhaust.gas, exhaust.cases, Derived()
    carbon = np.full(len(cases), np.nan) if by_hand is None else by_hand
    beyond_hand = np.isnan(carbon) | (gas.either("H2") > 0) | (gas.either("CH4") > 0)
    sought = beyond_hand & can_show_fuel(gas) & (exhaust.shown | is_hydrocarbon(cases) & is_air(cases))
    if sought.any():
        balance = exhaust.balance if exhaust.shown[sought].all() else balance_of(gas, cases, sought)
        carbon = np.where(sought, ATOMIC_MASS[CARBON] / (ATOMIC_MASS @ balance.fuel_atoms), carbon)
        found.columns |= {"fuel_C": carbon, "fuel_H": 1 - carbon}
    if exhaust.shown.any():
        found.columns["fuel_H_per_C"] = np.where(exhaust.shown, exhaust.balance.fuel_atoms[HYDROGEN], np.nan)
    diluted = gas.either("O2") > 0.7 * cases.oxidizer.each("dry_O2")
    unlikely, fits = (carbon < 0.74) | (carbon > 1), ~exhaust.shown & (misfit <= AGREES_WITHIN)
    found.doubts += [
        (unlikely & fits & diluted, "the gas is too lean to show the fuel's C and H well"),
        (unlikely & ~fits, "no hydrocarbon gives these readings"),
        (diluted & exhaust.shown, "the gas is too lean to show its fuel well, so name the fuel"),
        (
            exhaust.unnamed & can_show_fuel(gas) & ~exhaust.shown,
            "the readings show no fuel, so gasoline is taken",
        ),
    ]
    return found
