"""Find the properties of the reactants and the products, with frozen and shifting heat capacities.

An equilibrium shifts with T and P as the differentiated element balances and law of mass action say. With π
the slopes of the element potentials, each gas moves by d ln n_j = Σ a_ij π_i + d ln n + f_j, where f_j is
H_j/RT for a change in ln T and -1 for one in ln P. A pure condensed phase holds Σ a_ij π_i + f_j at zero,
and its volume is neglected. The balance of each element and of the total n closes the system.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields
from typing import NamedTuple

import numpy as np
import pandas as pd

from combcompare.adapters.protocol import REFERENCE, Batch
from combcompare.adapters.registry import make_method
from combcompare.adapters.run import NO_GAS, Answers
from combcompare.common.document import spelled_out
from combcompare.fuels.streams import Substance
from combcompare.inputs.tables.text_dtype import TEXT
from combcompare.mixture.case_arrays import Streams
from combcompare.mixture.products import NEXT_TO_NO_GAS
from combcompare.thermo.constants import P_STANDARD, T_HOTTEST, T_STANDARD, R
from combcompare.thermo.data import GRAPHITE
from combcompare.thermo.roots import find_root
from combcompare.thermo.species import SpeciesSet

STATES = ("reactants", "products")
CONDENSED = ("liquid_or_solid_feed", "graphite", "liquid_water", "ash")
BASES = ("X_{}_wet", "X_{}_dry", "Y_{}_wet", "Y_{}_dry")
_TRACE = 1e-10  # mole fraction that a gas must reach in some row to get columns
_TWO_PHASES = (
    "liquids and solids count as fine particles without volume, but not in the molar mass or composition"
)
_PREMIXED = "s is that of the premixed gas, so it is higher than the sum over separate streams"
_NOT_CHOSEN = "these are the reference's products, among all its gases, and not those of the chosen species"
Gases = list[tuple[SpeciesSet, np.ndarray, np.ndarray]]  # species, their moles, and where they enter, in K
_NEXT_TO_NONE = 1e-6


@dataclass
class Matter:
    """This record holds reactants or products per mole of fuel, as arrays over the cases.

    `T` is the temperature of the gas.

    `entropy` is that of the pure species at 1 bar. The slopes are those of the volume, ∂ln V/∂ln T and
    ∂ln V/∂ln P, and like `shifting_cp` they are for a composition that stays at equilibrium.
    """

    T: np.ndarray
    P: np.ndarray
    enthalpy: np.ndarray
    entropy: np.ndarray
    cp: np.ndarray
    gas_moles: dict[str, np.ndarray] = field(default_factory=dict)
    gas_masses: dict[str, np.ndarray] = field(default_factory=dict)
    condensed_masses: dict[str, np.ndarray] = field(default_factory=dict)
    shifting_cp: np.ndarray | float = np.nan
    slope_in_T: np.ndarray | float = np.nan
    slope_in_P: np.ndarray | float = np.nan
    notes: list[tuple[np.ndarray, str]] = field(default_factory=list)

    @classmethod
    def nothing_at(cls, T: np.ndarray, P: np.ndarray) -> "Matter":
        return cls(T, P, enthalpy=np.zeros(len(T)), entropy=np.zeros(len(T)), cp=np.zeros(len(T)))

    def add_gases(self, gases: SpeciesSet, moles: np.ndarray) -> None:
        self._add(gases, moles, self.T)
        for species, n in zip(gases.species, moles, strict=True):
            if (n > 0).any():
                self.gas_moles[species.name] = self.gas_moles.get(species.name, 0) + n
                self.gas_masses[species.name] = self.gas_masses.get(species.name, 0) + n * species.molar_mass

    def add_condensed(self, kind: str, pure: SpeciesSet, moles: np.ndarray, T: np.ndarray) -> None:
        self._add(pure, moles, T)
        self.add_mass(kind, np.array([species.molar_mass for species in pure.species]) @ moles)

    def add_mass(self, kind: str, mass: np.ndarray) -> None:
        self.condensed_masses[kind] = self.condensed_masses.get(kind, 0) + mass

    def total(self, amounts: dict[str, np.ndarray]) -> np.ndarray:
        return sum(amounts.values(), np.zeros(len(self.T)))

    def mixed_entropy(self) -> np.ndarray:
        """Return the entropy with each gas at its partial pressure, in J/K."""
        bars_per_mole = self.P / P_STANDARD / self.total(self.gas_moles)
        terms = (np.where(n > 1e-200, n * np.log(n * bars_per_mole), 0) for n in self.gas_moles.values())
        return self.entropy - R * sum(terms)

    def _add(self, species: SpeciesSet, moles: np.ndarray, T: np.ndarray) -> None:
        def summed(molar: np.ndarray) -> np.ndarray:
            return np.where(moles == 0, 0, moles * molar).sum(axis=0)

        T = np.nan_to_num(T, nan=1000.0)  # such a case has none of these species, or no answer
        enthalpy = species.enthalpy(T)
        self.enthalpy += summed(enthalpy)
        self.entropy += summed(enthalpy / T - R * species.reduced_gibbs(T))
        self.cp += summed(species.cp(T))


def properties_table(
    blocks: Iterable[Batch], reference: Answers, beside_chosen_species: bool = False
) -> pd.DataFrame:
    """Return two rows for each case, with the properties of its reactants and of its products.

    `reference` holds the answers of all the blocks. Values are in SI, and per kg of everything that is
    present.
    """
    tables, compositions = [], []
    end = 0
    for batch in blocks:
        start, end = end, end + len(batch)
        answers = Answers(*(getattr(reference, f.name)[..., start:end] for f in fields(reference)))
        with np.errstate(all="ignore"):
            states = reactant_matter(batch), product_matter(batch, answers)
            states[1].notes.append((np.full(len(batch), beside_chosen_species), _NOT_CHOSEN))
            for name, matter in zip(STATES, states, strict=True):
                columns = {**batch.cases.columns(), "state": name, **_properties(matter)}
                tables.append(pd.DataFrame(columns).assign(note=_notes(matter)))
                compositions.append(_composition(matter))
    table = pd.concat(tables, ignore_index=True).astype({"state": TEXT, "note": TEXT})
    with np.errstate(all="ignore"):
        table = pd.concat([table, *_on_each_basis(compositions)], axis=1)
    # Each case's reactants, then its products.
    places = np.concatenate([np.flatnonzero(table["state"] == name)[:, None] for name in STATES], axis=1)
    return table.take(places.ravel()).reset_index(drop=True)


def _properties(matter: Matter) -> dict[str, np.ndarray]:
    moles, gas_mass = matter.total(matter.gas_moles), matter.total(matter.gas_masses)
    mass = np.where(np.isnan(matter.enthalpy), np.nan, gas_mass + matter.total(matter.condensed_masses))
    nR = R * np.where(moles > 0, moles, np.nan)
    PV = nR * matter.T
    gamma = matter.cp / (matter.cp - nR)
    shifting_cv = matter.shifting_cp + nR * matter.slope_in_T**2 / matter.slope_in_P
    isentropic_exponent = -matter.shifting_cp / shifting_cv / matter.slope_in_P
    return {
        "T_K": matter.T,
        "P_Pa": matter.P,
        "molar_mass_kg_mol": gas_mass / moles,
        "density_kg_m3": matter.P * mass / PV,
        "gas_density_kg_m3": matter.P * gas_mass / PV,
        "h_J_kg": matter.enthalpy / mass,
        "u_J_kg": (matter.enthalpy - np.nan_to_num(PV)) / mass,
        "s_J_kg_K": matter.mixed_entropy() / mass,
        "cp_frozen_J_kg_K": matter.cp / mass,
        "cp_equilibrium_J_kg_K": matter.shifting_cp / mass,
        "gamma_frozen": gamma,
        "gamma_equilibrium": isentropic_exponent,
        "sound_speed_frozen_m_s": np.sqrt(gamma * PV / mass),
        "sound_speed_equilibrium_m_s": np.sqrt(isentropic_exponent * PV / mass),
        **{f"{kind}_kg_kg": matter.condensed_masses.get(kind, 0) / mass for kind in CONDENSED},
    }


def _notes(matter: Matter) -> list[str]:
    has_gas, has_more = matter.total(matter.gas_moles) > 0, matter.total(matter.condensed_masses) > 0
    general = [
        (has_gas & has_more, _TWO_PHASES),
        (~has_gas & np.isfinite(matter.enthalpy), "there is no gas"),
    ]
    notes: list[dict[str, None]] = [{} for _ in matter.T]
    for cases, text in [*matter.notes, *general]:
        for case in np.flatnonzero(cases):
            notes[case][text] = None
    return [spelled_out("; ".join(texts)) for texts in notes]


def _composition(matter: Matter) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the moles and the masses of the gases, with acetylene named as in the result table."""
    moles, masses = (
        pd.DataFrame(amounts, index=range(len(matter.T))).rename(columns={"C2H2,acetylene": "C2H2"})
        for amounts in (matter.gas_moles, matter.gas_masses)
    )
    return moles, masses


def _on_each_basis(compositions: list[tuple[pd.DataFrame, pd.DataFrame]]) -> Iterator[pd.DataFrame]:
    moles, masses = (pd.concat(each, ignore_index=True).fillna(0) for each in zip(*compositions, strict=True))
    greatest = moles.div(moles.sum(axis=1), axis=0).max().sort_values(ascending=False, kind="stable")
    kept = greatest.index[greatest > _TRACE]
    parts = (part for all_ in (moles, masses) for part in (all_, all_.drop(columns="H2O", errors="ignore")))
    for basis, amounts in zip(BASES, parts, strict=True):
        shown = amounts[[name for name in kept if name in amounts]]
        yield shown.div(amounts.sum(axis=1), axis=0).rename(columns=basis.format)


def reactant_matter(batch: Batch) -> Matter:
    """Return each case's reactants, with their gases mixed to one temperature."""
    cases, charge = batch.cases, batch.charge
    streams = [
        (_substances(cases.fuel, np.ones(len(cases))), cases.T_fuel),
        (_substances(cases.oxidizer, charge.oxidizer_moles), cases.T_oxidizer),
    ]
    gases: Gases = [(batch.thermo.complete, charge.diluent, cases.T_oxidizer)]
    for substances, T in streams:
        if found := {part: n for part, n in substances.items() if part.phase == "gas"}:
            gases.append((SpeciesSet(part.species for part in found), np.array(list(found.values())), T))
    matter = Matter.nothing_at(_mixed_temperature(gases), cases.P)
    for species, moles, _ in gases:
        matter.add_gases(species, moles)
    for substances, T in streams:
        for part, n in substances.items():
            if part.phase != "gas":
                matter.add_condensed("liquid_or_solid_feed", SpeciesSet([part.species]), n[None], T)
                matter.add_mass("liquid_or_solid_feed", n * part.ash)
            _say_what_is_unknown(matter, part, n > 0, matter.T if part.phase == "gas" else T)
    oxidizer_gas = charge.oxidizer_moles * cases.oxidizer.each("gas_moles")
    gas_streams = np.count_nonzero([cases.fuel.each("gas_moles"), oxidizer_gas, cases.egr], axis=0)
    matter.notes.append(((gas_streams > 1) & np.isfinite(matter.entropy), _PREMIXED))
    no_gas = matter.total(matter.gas_moles) == 0
    matter.T = np.where(no_gas & (cases.T_fuel != cases.T_oxidizer), np.nan, matter.T)
    return matter


def _substances(streams: Streams, moles: np.ndarray) -> dict[Substance, np.ndarray]:
    found: dict[Substance, np.ndarray] = {}
    for place, stream in enumerate(streams.distinct):
        used = np.where(streams.index == place, moles, 0)
        for part, x in stream.parts if used.any() else ():
            found[part] = found.get(part, 0) + x * used
    return found


def _mixed_temperature(gases: Gases) -> np.ndarray:
    entering = sum((moles * species.enthalpy(T)).sum(axis=0) for species, moles, T in gases)

    def surplus(T: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        enthalpy = np.sum([(moles * species.enthalpy(T)).sum(axis=0) for species, moles, _ in gases], axis=0)
        cp = np.sum([(moles * species.cp(T)).sum(axis=0) for species, moles, _ in gases], axis=0)
        return enthalpy - entering, cp

    inlets = np.array([np.where(moles.any(axis=0), T, np.nan) for _, moles, T in gases])
    coldest, hottest = np.fmin.reduce(inlets), np.fmax.reduce(inlets)
    T = np.where(np.isnan(coldest), gases[0][2], coldest)
    if (unequal := coldest < hottest).any():
        with np.errstate(all="ignore"):
            T = np.where(unequal, find_root(surplus, T, 1.0, T_HOTTEST, 1e-8), T)
    return T


def _say_what_is_unknown(matter: Matter, part: Substance, used: np.ndarray, T: np.ndarray) -> None:
    if not part.has_entropy:
        matter.entropy[used] = np.nan
        matter.notes.append((used, f"s is blank, as the entropy of {part.name} ({part.phase}) is not known"))
    if part.estimated:
        matter.notes.append((used, f"h and u rest on an estimated heating value for {part.name}"))
    if part.range_caveat:
        matter.notes.append((used, f"{part.name} has no cp of its own, so a typical one is assumed"))
    else:
        beyond = f"{part.description} is beyond its data at this temperature; its cp is held constant"
        matter.notes.append((used & ~part.species.covers(T), beyond))


def product_matter(batch: Batch, reference: Answers) -> Matter:
    """Return each case's products at equilibrium.

    `reference` keeps only the commoner species, so the cases that it answered are solved again.
    """
    thermo, answered = batch.thermo, np.isfinite(reference.T)
    gases = thermo.all_gases
    moles, graphite, liquid = np.zeros((len(gases), len(batch))), np.zeros(len(batch)), np.zeros(len(batch))
    if (cases := np.flatnonzero(answered)).size:
        products = make_method(REFERENCE).adapter.solve(batch.take(cases))
        rows = np.array([gases.names.index(name) for name in products.species], int)
        moles[np.ix_(rows, cases)] = products.moles
        graphite[cases], liquid[cases] = products.graphite, products.liquid
    moles[:, moles.sum(axis=0) < NEXT_TO_NO_GAS * liquid] = 0
    water = thermo.species["H2O(L)"]
    matter = Matter.nothing_at(reference.T, reference.P)
    matter.add_gases(gases, moles)
    matter.add_condensed("graphite", thermo.graphite, graphite[None], matter.T)
    matter.add_condensed("liquid_water", SpeciesSet([water]), liquid[None], matter.T)
    _add_ash(matter, batch)

    T, condensed = np.where(answered, matter.T, T_STANDARD), SpeciesSet([thermo.species[GRAPHITE], water])
    shift = equilibrium_shift(T, gases, moles, condensed, np.array([graphite, liquid]) > 0)
    wet = (liquid > 0) & moles.any(axis=0)
    boiling = wet & (matter.gas_moles.get("H2O", 0) > (1 - _NEXT_TO_NONE) * moles.sum(axis=0))
    matter.shifting_cp = np.where(boiling, np.nan, matter.cp + shift.reacting_cp)
    matter.slope_in_T, matter.slope_in_P = shift.slope_in_T, shift.slope_in_P
    matter.notes += [
        (wet & ~boiling, "the equilibrium values let water evaporate and condense"),
        (boiling, "pure steam over its liquid has no finite cp at equilibrium"),
    ]
    notes = [note for note in dict.fromkeys(reference.note) if note not in ("", NO_GAS)]
    matter.notes += [(reference.note == note, note) for note in notes]
    return matter


def _add_ash(matter: Matter, batch: Batch) -> None:
    cases, cp = batch.cases, batch.reactants.ash_heat_capacity
    in_fuel, in_oxidizer = (each.each("ash") for each in (cases.fuel, cases.oxidizer))
    matter.add_mass("ash", in_fuel + batch.charge.oxidizer_moles * in_oxidizer)
    matter.cp += cp
    matter.enthalpy += cp * (matter.T - T_STANDARD)
    matter.entropy += cp * np.log(matter.T / T_STANDARD)
    matter.notes.append((cp > 0, "the ash's h and s are counted from 25 °C"))


class Shift(NamedTuple):
    """This record says how an equilibrium responds to its temperature and its pressure."""

    reacting_cp: np.ndarray  # J/K that the shift adds to the frozen heat capacity
    slope_in_T: np.ndarray  # ∂ln V/∂ln T
    slope_in_P: np.ndarray  # ∂ln V/∂ln P


def equilibrium_shift(
    T: np.ndarray, gases: SpeciesSet, moles: np.ndarray, condensed: SpeciesSet, present: np.ndarray
) -> Shift:
    """Return how each case's equilibrium shifts with T and P.

    `moles` has a row for each gas, and `present` marks the condensed phases of each case.
    """
    total = moles.sum(axis=0)
    x, present = np.nan_to_num(moles / total), present & (total > 0)
    gas_heat, condensed_heat = (each.enthalpy(T) / (R * T) for each in (gases, condensed))
    # The total is one more balance, in which every gas counts once and no condensed phase counts.
    counts = np.vstack([gases.atoms, np.ones(len(gases))])
    size, whole = len(counts), len(gases.atoms)
    matrix = np.zeros((len(T), size + len(condensed), size + len(condensed)))
    pairs = (counts[:, None] * counts).reshape(size * size, -1)
    matrix[:, :size, :size] = (pairs @ x).T.reshape(-1, size, size)
    matrix[:, whole, whole] = 0
    matrix[:, :whole, size:] = condensed.atoms * present.T[:, None]
    matrix[:, size:, :whole] = matrix[:, :whole, size:].transpose(0, 2, 1)
    # An absent element leaves the matrix singular, and so does a cold stoichiometric mixture.
    inverse = np.linalg.pinv(matrix, 1e-13, hermitian=True)

    def response(gas_force: np.ndarray, condensed_force: np.ndarray) -> np.ndarray:
        forces = np.vstack([counts @ (x * gas_force), condensed_force * present])
        return -np.einsum("nij,jn->in", inverse, forces)

    in_T = response(gas_heat, condensed_heat)
    in_P = response(-np.ones_like(x), np.zeros_like(condensed_heat))
    # As a sum of squares, which rounding cannot make negative.
    moved = counts.T @ in_T[:size] + gas_heat
    reacting = (x * moved**2).sum(axis=0) - in_T[whole] ** 2
    return Shift(R * total * reacting, 1 + in_T[whole], in_P[whole] - 1)
