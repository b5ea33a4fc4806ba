"""Run a method on a batch, and give each case its numbers, its status and its note."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np

from combcompare.adapters.product_state import enthalpy_and_entropy
from combcompare.adapters.protocol import Adapter, Batch, Method
from combcompare.common.document import spelled_out
from combcompare.errors import message_of
from combcompare.fuels.streams import WATER_MASS
from combcompare.mixture.condensation import other_condensates
from combcompare.mixture.products import NEXT_TO_NO_GAS, Products, Remark, Status
from combcompare.mixture.reactants import not_given
from combcompare.quantities import COMPARED, Compared, with_asked
from combcompare.thermo.constants import CARBON
from combcompare.thermo.data import TWELVE, UNREACTED
from combcompare.thermo.water import T_CRITICAL, saturation_pressure

_MINOR = ("CH4", "C2H2,acetylene", "NH3", "HCN", "NO2", "N2O", "HO2", "H2S", "COS", "CS2", "S2", "SO", "SO3")
_LISTED = (*TWELVE, *UNREACTED, *_MINOR)
FRACTIONS = (*(name.split(",")[0] for name in _LISTED), "other")
NO_GAS = "no gas is left: all of it has condensed"
_MATTERS = 1e-4  # mole fraction from which a species' temperature range counts


@dataclass
class Answers:
    """This record holds one method's results, which are NaN where it has none.

    `fractions` has a row for each of FRACTIONS.

    Where all has condensed, `gas_moles` is zero and the fractions are NaN.
    `heat` is the J given off at a given T_products, and `condensed` the kg of liquid water, per kg of fuel.
    `quantities` has a row for each of COMPARED, and then one for any quantity that the cases ask for.
    `details` has a row for each of that quantity's details.
    `state` has rows only if it was asked for: the products' enthalpy and entropy, per mole of fuel.
    """

    T: np.ndarray
    P: np.ndarray
    gas_moles: np.ndarray
    fractions: np.ndarray
    solid_carbon: np.ndarray
    status: np.ndarray
    note: np.ndarray
    heat: np.ndarray = field(default_factory=not_given)
    condensed: np.ndarray = field(default_factory=not_given)
    quantities: np.ndarray = field(default_factory=not_given)
    details: np.ndarray = field(default_factory=not_given)
    state: np.ndarray = field(default_factory=not_given)

    def __post_init__(self) -> None:
        self.heat = self.heat if self.heat.size else np.full(len(self.T), np.nan)
        self.details = self.details if self.details.size else np.empty((0, len(self.T)))
        self.state = self.state if self.state.size else np.empty((0, len(self.T)))
        self.condensed = self.condensed if self.condensed.size else np.zeros(len(self.T))

    @classmethod
    def joined(cls, parts: Sequence["Answers"]) -> "Answers":
        return cls(*(np.concatenate([getattr(part, f.name) for part in parts], axis=-1) for f in fields(cls)))

    def put(self, which: np.ndarray, other: "Answers") -> None:
        for each in fields(self):
            getattr(self, each.name)[..., which] = getattr(other, each.name)

    def of(self, compared: Compared) -> np.ndarray:
        return np.asarray(self.quantities[len(COMPARED) if compared.made_by else COMPARED.index(compared)])

    def moles(self, species: Sequence[str]) -> np.ndarray:
        moles = self.fractions[[FRACTIONS.index(name) for name in species]] * self.gas_moles
        moles[:, self.gas_moles == 0] = 0.0
        return moles


def run_method(method: Method, batch: Batch, with_state: bool = False) -> Answers:
    """Return a method's answers to a batch of cases.

    A failure marks only its own case. If the adapter raises an error, the batch is halved until that case is
    found.
    """
    try:
        return _assess(_solve(method.adapter, batch), batch, with_state)
    except MemoryError:
        raise
    except Exception as error:  # the adapter may be anyone's code
        if len(batch) > 1:
            halves = (slice(None, len(batch) // 2), slice(len(batch) // 2, None))
            return Answers.joined([run_method(method, batch.take(half), with_state) for half in halves])
        failure = Remark(np.ones(1, bool), Status.FAILED, f"{type(error).__name__}: " + message_of(error))
        nothing = Products(np.full(1, np.nan), (), np.zeros((0, 1)), remarks=[failure])
        return _assess(nothing, batch, with_state)


def _solve(adapter: Adapter, batch: Batch) -> Products:
    """Return the adapter's products, and mark the cases whose exit temperature or heat loss it ignores.

    An adapter that does not say that it `knows_heat` is tried without the heat loss too.
    """
    products, cases = adapter.solve(batch), batch.cases
    if products.stated is not None:
        return products
    no_heat = np.isfinite(cases.T_products) & np.isnan(products.heat)
    if no_heat.any():
        products.refuse(no_heat, "this method gives a flame temperature, and no heat at a given T_products")
    if cases.heat_loss.any() and not getattr(adapter, "knows_heat", False):
        adiabatic = adapter.solve(Batch(replace(cases, heat_loss=np.zeros(len(cases))), batch.thermo))
        ignored = (cases.heat_loss > 0) & np.isnan(cases.T_products) & (adiabatic.T == products.T)
        products.warn(ignored, "this method ignores heat_loss: its answer is the same without it")
    return products


def _assess(products: Products, batch: Batch, with_state: bool) -> Answers:
    products.refuse(~products.answered, "the method found no answer", Status.FAILED)
    T, reactants = products.T, batch.reactants
    answered = products.answered
    total = np.where(answered, products.moles.sum(axis=0) if products.species else np.nan, np.nan)
    fractions = np.zeros((len(FRACTIONS), len(T)))
    rows = [_LISTED.index(name) if name in _LISTED else -1 for name in products.species]
    for row, moles in zip(rows, products.moles, strict=True):
        fractions[row] += moles
    fractions /= total
    P = np.where(answered, reactants.final_pressure(T, total) if products.P is None else products.P, np.nan)
    carbon = reactants.elements[CARBON]
    solid = products.graphite / np.where(carbon > 0, carbon, 1) + 0 * total

    wet = fractions[FRACTIONS.index("H2O")] * P
    if (condensing := T < T_CRITICAL).any():
        condensing &= (wet > saturation_pressure(T)) & (np.asarray(products.liquid) == 0)
    cautions = [
        *_beyond_data(products, total, batch),
        Remark(condensing, Status.WARNING, "water would condense here, but all of it is counted as vapour"),
        *other_condensates(products, P, batch.thermo),
    ]
    if np.any(products.liquid):
        no_gas = total < NEXT_TO_NO_GAS * products.liquid
        fractions[:, no_gas], total[no_gas] = np.nan, 0.0
        cautions.append(Remark(no_gas, Status.OK, NO_GAS))
    status, note = np.zeros(len(T), np.int8), np.full(len(T), "", object)
    _add_remarks(status, note, products.remarks, answered)
    inlet_status, inlet_note = batch.inlet_notes
    noted = np.flatnonzero(answered & (inlet_note != ""))
    _add_note(status, note, noted, inlet_status[noted], inlet_note[noted])
    _add_remarks(status, note, cautions, answered)
    per_kg = np.where(answered, 1 / batch.cases.fuel.each("molar_mass"), np.nan)
    answers = Answers(
        T,
        P,
        gas_moles=total,
        fractions=fractions,
        solid_carbon=solid,
        status=status,
        note=note,
        heat=products.heat * per_kg,
        condensed=products.liquid * WATER_MASS * per_kg,
    )
    if with_state:
        answers.state = enthalpy_and_entropy(products, P, batch)
    with np.errstate(divide="ignore", invalid="ignore"):  # a feed may have no heating value to divide by
        quantities = with_asked(batch.cases.asked)
        answers.quantities = np.array([compared.from_answers(answers, batch) for compared in quantities])
    if products.stated is not None:
        answers.quantities[-1] = np.where(answered, products.stated, np.nan)
    elif batch.cases.asked and not products.species:  # a failure, which must not pass for the exact value
        answers.quantities[-1, ~answered] = np.nan
    if batch.cases.asked and (names := batch.cases.asked.details):
        details = np.full((len(names), len(T)), np.nan) if products.details is None else products.details
        answers.details = np.where(answered, details, np.nan)
    answers.quantities[np.isinf(answers.quantities)] = np.nan
    return answers


def _beyond_data(products: Products, total: np.ndarray, batch: Batch) -> list[Remark]:
    T = products.T
    extremes = np.array([np.nanmin(T, initial=1000.0), np.nanmax(T, initial=1000.0)])
    by_range: dict[str, np.ndarray] = {}
    present = [*zip(products.species, products.moles, strict=True), ("C(gr)", products.graphite)]
    for name, moles in present:
        species = batch.thermo.species.get(name)
        if species and not (species.T_min <= extremes[0] and extremes[1] <= species.T_max):
            beyond = ~species.covers(T) & (np.abs(moles) > _MATTERS * total)
            span = f"{species.T_min:.0f}-{species.T_max:.0f} K"
            by_range[span] = by_range.get(span, False) | beyond
    return [
        Remark(
            cases, Status.WARNING, f"the products are beyond the data's range, {span}; cp is held constant"
        )
        for span, cases in by_range.items()
    ]


def _add_remarks(status: np.ndarray, note: np.ndarray, remarks: list[Remark], answered: np.ndarray) -> None:
    for cases, level, text in remarks:
        if (rows := np.flatnonzero(cases & answered if level <= Status.WARNING else cases)).size:
            _add_note(status, note, rows, level, spelled_out(text))


def _add_note(
    status: np.ndarray, note: np.ndarray, rows: np.ndarray, level: np.ndarray | int, text: np.ndarray | str
) -> None:
    status[rows] = np.maximum(status[rows], level)
    before = note[rows]
    before[before != ""] += "; "
    note[rows] = before + text
