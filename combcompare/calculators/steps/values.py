"""Find our value of any quantity in each case, and the other values that a sound calculation may have."""

import re
from dataclasses import replace
from functools import cached_property

import numpy as np

from combcompare.adapters.protocol import REFERENCE, Batch
from combcompare.adapters.registry import make_method
from combcompare.adapters.run import FRACTIONS, Answers, run_method
from combcompare.calculators.fuel.sheet import FuelSheets, fuel_sheets
from combcompare.calculators.quantities import EXACT
from combcompare.calculators.steps.catalogue import GASES, Quantity, catalogue
from combcompare.hand import siegert
from combcompare.quantities import lhv_mass
from combcompare.thermo.constants import ELEMENTS, NORMAL_VOLUME, T_ICE
from combcompare.thermo.data import COMPLETE

EQUILIBRIUM, SIEGERT = "equilibrium", "siegert"
_ACID_BELOW = 1400.0  # K
_OF_A_GAS = re.compile(rf"(?:flue|X|Y)_({'|'.join(GASES)})_(?!max).*")
# The sheet leaves out the line of anything that is absent.
_MAY_BE_ABSENT = re.compile(rf"{_OF_A_GAS.pattern}|(atoms|fraction|solid_carbon|condensate)_.*")


def share_of_heating_value(name: str, heat: np.ndarray, batch: Batch) -> np.ndarray:
    """Return an efficiency or the stack loss, from the heat that is given off in J per kg of fuel.

    A given heat loss lowers the efficiency, and is no part of the stack loss. Preheat counts as a gain.
    """
    fuel = batch.cases.fuel
    if name == "efficiency_hhv":
        return heat * fuel.each("molar_mass") / fuel.heating_values(batch.thermo, "hhv")
    return (
        heat / lhv_mass(batch)
        if name == "efficiency_lhv"
        else 1 - (heat + batch.cases.heat_loss) / lhv_mass(batch)
    )


class OurValues:
    """This class gives the quantities of a batch in SI. A value is NaN where a case lacks that quantity."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self._known: dict[str, dict[str, np.ndarray]] = {}

    @classmethod
    def of(cls, batch: Batch) -> "OurValues":
        """Return the values of a batch. They are kept with it, because each of its methods asks for them."""
        return vars(batch).setdefault("our_values", cls(batch))

    def exact(self, quantity: Quantity) -> np.ndarray:
        return self.by_method(quantity)[EXACT]

    def by_method(self, quantity: Quantity) -> dict[str, np.ndarray]:
        """Return the exact value, and then that of each hand formula or other assumption."""
        if quantity.name not in self._known:
            with np.errstate(all="ignore"):
                found = {EXACT: self._nothing} | self._worked_out(quantity)
            self._known[quantity.name] = {
                method: np.where(np.isfinite(values), values, np.nan) for method, values in found.items()
            }
        return self._known[quantity.name]

    def per_kg_to(self, basis: str) -> np.ndarray:
        """Return the factor from a value per kg of fuel to one per mole, per Nm³ or per m³ at 15 °C."""
        return self._factors[basis]

    @cached_property
    def _factors(self) -> dict[str, np.ndarray]:
        fuel = self.batch.cases.fuel
        mass = np.where(fuel.each("has_molar_mass"), fuel.each("molar_mass"), np.nan)
        density = np.where(fuel.each("phase") == "gas", mass / NORMAL_VOLUME, np.nan)
        return {
            "mass": np.ones(len(mass)),
            "mole": mass,
            "normal_volume": density,
            "volume_15C": density * T_ICE / (T_ICE + 15),
        }

    @cached_property
    def is_estimated(self) -> np.ndarray:
        """This marks the cases whose fuel has its heating value from a correlation."""
        return np.isfinite(self._sheets.estimates["lhv_mass"])

    @property
    def _nothing(self) -> np.ndarray:
        return np.full(len(self.batch), np.nan)

    @cached_property
    def _sheets(self) -> FuelSheets:
        cases = self.batch.cases
        # Recirculated gas changes neither the air that is supplied nor the gas that leaves.
        return fuel_sheets(
            Batch(replace(cases, egr=0 * cases.egr), self.batch.thermo) if cases.egr.any() else self.batch
        )

    def _solved(self, method: str) -> Answers:
        return run_method(
            make_method(method), Batch(replace(self.batch.cases, asked=None), self.batch.thermo)
        )

    @cached_property
    def _reference(self) -> Answers:
        return self._solved(REFERENCE)

    @cached_property
    def _complete(self) -> Answers:
        return self._solved("enthalpy-balance")

    def with_sulphur_as_SO2(self, answers: Answers) -> np.ndarray:
        """Return the heat that is given off, without that of turning SO2 into acid.

        Equilibrium does that in a cool, lean flue gas, and a boiler hardly does. Nothing dissociates
        there, so complete combustion is exact.
        """
        cases, sulphur = self.batch.cases, self.batch.reactants.elements[ELEMENTS.index("S")]
        is_acid = (
            (cases.phi < 1) & (cases.T_products < _ACID_BELOW) & (answers.moles(["SO2"])[0] < 0.999 * sulphur)
        )
        return np.where(is_acid, self._complete.heat, answers.heat) if is_acid.any() else answers.heat

    def _worked_out(self, quantity: Quantity) -> dict[str, np.ndarray]:
        name, stem = quantity.name, quantity.stem
        basis = name.removeprefix(f"{stem}_")
        if stem in ("preheat", "heat_input", "stack_heat"):
            return {way: heat * self.per_kg_to(basis) for way, heat in self._heats(stem).items()}
        if name.startswith(("efficiency", "stack_loss")):
            return self._of_a_boiler(name)
        if stem == "oxygen_supplied":
            least = self.by_method(catalogue()[f"oxygen_stoich_{basis}"])
            return {method: values * self.batch.cases.air_ratio for method, values in least.items()}
        if basis == "moles" or (basis == "per_volume" and _OF_A_GAS.fullmatch(name)):
            return self._per_mole(stem, basis)
        if stem in ("lhv", "hhv"):  # the sheet has no exact line for a value that is estimated
            found = self._on_the_sheet(name)
            estimated = self._sheets.estimates[f"{stem}_mass"] * self.per_kg_to(basis)
            return found | {EXACT: np.where(self.is_estimated, estimated, found[EXACT])}
        return self._on_the_sheet(name)

    def _on_the_sheet(self, name: str) -> dict[str, np.ndarray]:
        lines = self._sheets.lines
        found = {method: lines.values(name, method) for method in lines.methods(name)}
        # An analysis has no line called exact. Its first is as received.
        found = {EXACT: found.pop(EXACT if EXACT in found else next(iter(found), ""), self._nothing), **found}
        if _MAY_BE_ABSENT.fullmatch(name):
            found[EXACT] = np.where(
                np.isfinite(lines.values("flue_wet_mass")), np.nan_to_num(found[EXACT]), np.nan
            )
        return found

    def _per_mole(self, stem: str, basis: str) -> dict[str, np.ndarray]:
        factor = (
            self.per_kg_to("mole") / NORMAL_VOLUME if basis == "moles" else self.per_kg_to("normal_volume")
        )
        found = {way: volume * factor for way, volume in self._on_the_sheet(f"{stem}_volume").items()}
        gas = stem.removeprefix("flue_")
        if gas in FRACTIONS[:-1] and basis == "moles":
            in_flame = self._reference.moles([gas])[0] + 0 * factor
            # Complete combustion has no radicals and no NO, so whoever names one means the equilibrium.
            found[EQUILIBRIUM if gas in COMPLETE else EXACT] = in_flame
        return found

    def _heats(self, stem: str) -> dict[str, np.ndarray]:
        reactants, mass = self.batch.reactants, self.batch.cases.fuel.each("molar_mass")
        preheat, from_ice = (
            ((reactants.enthalpy - start) / mass).round(3)  # so that cold reactants hold exactly none
            for start in (reactants.standard_enthalpy, reactants.ice_point_enthalpy)
        )
        if stem != "stack_heat":
            beside = 0 if stem == "preheat" else lhv_mass(self.batch)
            return {EXACT: beside + preheat, "above-0-degC": beside + from_ice}
        loss = self.exact(catalogue()["stack_loss_lhv"]) * lhv_mass(self.batch)
        return {EXACT: loss + preheat, "above-the-air": loss}

    def _of_a_boiler(self, name: str) -> dict[str, np.ndarray]:
        cases = self.batch.cases
        heats = {EXACT: self.with_sulphur_as_SO2(self._reference), "complete": self._complete.heat}
        kinds = {siegert.coefficients_for(fuel) for fuel in cases.fuel.distinct}
        if len(kinds) == 1 and (kind := kinds.pop()):
            rise = cases.T_products - cases.T_oxidizer
            O2, CO2 = (self.exact(catalogue()[f"X_{gas}_dry"]) for gas in ("O2", "CO2"))
            losses = {
                "O2": siegert.loss_from_O2(rise, O2, kind),
                "CO2": siegert.loss_from_CO2(rise, CO2, kind),
            }
            for gas, loss in losses.items():
                heats[f"{SIEGERT}-{gas}"] = (1 - loss) * lhv_mass(self.batch) - cases.heat_loss
        return {way: share_of_heating_value(name, heat, self.batch) for way, heat in heats.items()}
