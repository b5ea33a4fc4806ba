"""Matches a workbook's cells with our quantities by their values, whatever their labels say.

A match clears a cell. That a cell has none says nothing against it, as a sheet may hold any intermediate sum.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from combcompare.calculators.steps.catalogue import HEAT, HEATING_VALUE, Quantity, catalogue
from combcompare.calculators.steps.values import OurValues
from combcompare.checking.mending.numbers import digits_of
from combcompare.checking.steps.agreement import sound_values
from combcompare.checking.steps.outline import Node
from combcompare.checking.workbook.cells import Cell
from combcompare.inputs.units.conversion import KINDS
from combcompare.thermo.constants import NORMAL_VOLUME

# A cell that keeps its value over the sweep is one number, so it must match more closely. So must one in a
# rare unit that the sheet does not name.
_VARYING, _CONSTANT, _DOUBTFUL, _SENSIBLE_HEAT, _KELVINS = 0.01, 0.004, 0.001, 0.03, 0.2
_RARE_UNITS = {
    "cal": "cal|кал",
    "kWh": "Wh|Вт",
    "Btu": "(?i:btu)",
    "scf": "(?i:scf|ft)",
    "kg/kmol": "kg|кг|lb",
    "kg/Nm3": "kg|кг",
    "mol/kg": "mol|моль",
}
_RARE_GASES = {"SO2": "SO2|SO₂|(?i:sul[pf])", "CO": r"CO(?![2₂])"}
_NAMES_A_HEAT = re.compile("J|W|cal|Дж|Вт|кал|(?i:btu)")
_VARIES = 0.03  # of its size
_FEWEST_ON_A_BASIS, _MOST_BASES = 3, 60
_GASES = ("CO2", "H2O", "N2", "O2", "SO2", "CO")
_STREAMS = (
    *("oxygen_stoich", "air_stoich", "oxygen_supplied", "air_supplied", "flue_wet", "flue_dry"),
    *(f"flue_{gas}" for gas in _GASES),
)
_BTU_PER_LB, _POUND, _SCF = 2326.0, 0.45359237, 0.028316846592 * 491.67 / 519.67
_HEAT_UNITS = {
    "mass": {"kJ/kg": 1e3, "MJ/kg": 1e6, "J/kg": 1, "kcal/kg": 4184, "Btu/lb": _BTU_PER_LB, "kWh/kg": 3.6e6},
    "mole": {"kJ/mol": 1e3, "J/mol": 1, "J/kmol": 1e-3, "kcal/mol": 4184, "cal/mol": 4.184}
    | {"Btu/lbmol": _BTU_PER_LB / 1e3},
    "normal_volume": {"kJ/Nm3": 1e3, "MJ/Nm3": 1e6, "kWh/Nm3": 3.6e6, "kcal/Nm3": 4184}
    | {"Btu/scf": _BTU_PER_LB * _POUND / _SCF},
}
_SHARES = {"": 1.0, "%": 0.01}
_SUBSCRIPTS = str.maketrans("₂", "2")


class Form(NamedTuple):
    """A quantity in one unit. The SI value is `scale` times the cell's, plus `offset`.

    A cell that is `per` mole or normal volume of fuel is also brought to the quantity's kg of fuel.
    `amount` is how much fuel the sheet works on, in that same unit.
    """

    quantity: Quantity
    unit: str
    scale: float
    offset: float = 0.0
    per: str = "mass"
    amount: float = 1.0

    @property
    def label(self) -> str:
        return self.unit if self.amount == 1 else f"{self.unit} × {self.amount:g}"

    def in_si(self, values: np.ndarray, ours: OurValues) -> np.ndarray:
        return (values * self.scale + self.offset) / ours.per_kg_to(self.per)

    def from_si(self, values: np.ndarray, ours: OurValues) -> np.ndarray:
        return (values * ours.per_kg_to(self.per) - self.offset) / self.scale


def _forms(name: str, units: Mapping[str, float]) -> Iterator[Form]:
    return (Form(catalogue()[name], unit, scale) for unit, scale in units.items())


def _amounts() -> Iterator[Form]:
    """Yield the forms that grow with the amount of fuel, the commonest first."""
    for stem in _STREAMS:
        yield from _forms(f"{stem}_moles", {"mol/mol": 1.0})
        yield from _forms(f"{stem}_mass", {"kg/kg": 1.0})
        yield Form(catalogue()[f"{stem}_mass"], "kg/kmol", 1e-3, per="mole")
        yield Form(catalogue()[f"{stem}_mass"], "kg/Nm3", 1.0, per="normal_volume")
        yield from _forms(f"{stem}_volume", {"Nm3/kg": 1.0, "kmol/kg": 1e3 * NORMAL_VOLUME})
        yield from _forms(f"{stem}_volume", {"mol/kg": NORMAL_VOLUME, "scf/lb": _SCF / _POUND})
    for stem in ("lhv", "hhv", "preheat", "heat_input", "stack_heat"):
        for basis, units in _HEAT_UNITS.items():
            yield from _forms(f"{stem}_{basis}", units)
            if stem.endswith("hv"):  # a heat of reaction is negative
                yield from _forms(f"{stem}_{basis}", {f"{unit}, negative": -n for unit, n in units.items()})


def _intensive() -> Iterator[Form]:
    for name in ("air_ratio", "phi", "excess_air", "stack_loss_lhv", "efficiency_lhv", "efficiency_hhv"):
        yield from _forms(name, _SHARES)
    for name in (f"{by}_{gas}_{state}" for by in "XY" for state in ("dry", "wet") for gas in _GASES):
        yield from _forms(name, _SHARES)
    yield from _forms("X_CO2_max", _SHARES)
    for name in ("molar_mass", "flue_wet_molar_mass", "flue_dry_molar_mass"):
        yield from _forms(name, {"g/mol": 1e-3, "kg/mol": 1.0})
    yield from _forms("density_normal", {"kg/Nm3": 1.0})
    for name in ("T_air", "T_products", "dew_point"):
        for unit in ("K", "degC", "degF", "degR"):
            scale, offset, _ = KINDS["temperature"].everyday[unit]
            yield Form(catalogue()[name], unit.replace("deg", "°"), scale, offset)


class _Table:
    """Forms with our values of them, in each form's own unit, so that a cell is tried on all at once."""

    def __init__(self, forms: Sequence[Form], ours: OurValues) -> None:
        self.forms, rows = [], []
        for form in forms:
            for values in sound_values(form.quantity, ours):
                # A quantity that is zero throughout would match any empty sum.
                if np.isfinite(own := form.from_si(values, ours)).all() and np.abs(values).max() > 1e-9:
                    self.forms.append(form)
                    rows.append(own)
        self.values = np.array(rows).reshape(len(rows), len(ours.batch))
        size = np.abs(self.values).max(axis=1, keepdims=True, initial=0)
        self.varies = np.ptp(self.values, axis=1) > _VARIES * size[:, 0]
        self._is_sensible = is_heat = np.array(
            [_is_sensible_heat(form.quantity) for form in self.forms], bool
        )
        share = np.where(self.varies, np.where(is_heat, _SENSIBLE_HEAT, _VARYING), _CONSTANT)[:, None]
        self.allowed = share * np.fmax(np.abs(self.values), 0.1 * size)
        self._if_doubtful = share[:, 0] / np.where(is_heat, _VARYING, _DOUBTFUL)
        self._rare = {
            unit: np.array(
                [form.unit.startswith(unit) or (unit == "cal" and unit in form.unit) for form in self.forms],
                bool,
            )
            for unit in _RARE_UNITS
        }
        self._is_heat = np.array([form.quantity.dimension.si.startswith("J") for form in self.forms], bool)
        self._gases = {
            gas: np.array([_gas_in(form.quantity) == gas for form in self.forms], bool) for gas in _RARE_GASES
        }
        self._is_lone = ~self.varies & [form.quantity.stage != HEATING_VALUE for form in self.forms]
        for row, form in enumerate(self.forms):
            if form.quantity.dimension.si == "K":
                self.allowed[row] = _KELVINS / form.scale
            elif form.quantity.name.startswith("efficiency"):
                self.allowed[row] *= 0.25

    def match(self, values: np.ndarray, label: str, is_borne_out: bool = False) -> Form | None:
        """Return the form that fits in every case. Of two quantities that both fit, the label must choose.

        A constant `is_borne_out` if a recognised cell that varies is worked out from it.
        """
        known = np.isfinite(values)
        if 2 * known.sum() <= len(values):
            return None
        misfit = (np.abs(self.values - values) / self.allowed)[:, known].max(axis=1, initial=0)
        unnamed = [rows for unit, rows in self._rare.items() if not re.search(_RARE_UNITS[unit], label)]
        unnamed += [rows for gas, rows in self._gases.items() if not re.search(_RARE_GASES[gas], label)]
        if not _NAMES_A_HEAT.search(label):
            unnamed.append(self._is_heat & self.varies & self._is_sensible)
            misfit = np.where(self._is_heat & ("%" in label), np.inf, misfit)
        is_unnamed, is_lone = np.any(unnamed, axis=0), self._is_lone & (not is_borne_out)
        is_doubtful, misfit = is_unnamed | is_lone, np.where(is_unnamed & is_lone, np.inf, misfit)
        fitting = np.flatnonzero(misfit * np.where(is_doubtful, self._if_doubtful, 1) <= 1)
        if not fitting.size:
            return None
        best: dict[str, Form] = {}
        # Two that differ by less than other data would are not told apart by their misfit.
        near = fitting[misfit[fitting] <= misfit[fitting].min() + 0.5]
        for row in near[np.argsort(misfit[near].round(1), kind="stable")]:
            quantity = self.forms[row].quantity
            best.setdefault(quantity.stem or quantity.name, self.forms[row])
        if len(best) == 1:
            return next(iter(best.values()))
        gases = set(re.findall(r"CO2|H2O|SO2|N2|O2|CO", label.translate(_SUBSCRIPTS)))
        if len(named := [form for form in best.values() if _gas_in(form.quantity) in gases]) == 1:
            return named[0]
        # Several cases bear it out, so it is right under either name.
        return next(iter(best.values())) if self.varies[near[0]] else None


def _is_sensible_heat(quantity: Quantity) -> bool:
    return (quantity.stage == HEAT and quantity.stem != "heat_input") or quantity.name == "stack_loss_lhv"


def _gas_in(quantity: Quantity) -> str:
    return "O2" if quantity.name.startswith("oxygen") else quantity.name.partition("_")[2].partition("_")[0]


class Recogniser:
    """Recognises the cells of one workbook, in the cases of `ours`."""

    def __init__(self, nodes: Sequence[Node], values: Mapping[Cell, np.ndarray], ours: OurValues) -> None:
        self._nodes = {node.cell: node for node in nodes if node.cell in values}
        has_exit = np.isfinite(ours.batch.cases.T_products).all()
        amounts, others = (
            [form for form in forms if has_exit or not form.quantity.needs_exit]
            for forms in (_amounts(), _intensive())
        )
        self._tables = [_Table([*amounts, *others], ours)]
        if table := self._on_own_basis(amounts, values, ours):
            self._tables.append(table)

    def recognise(self, values: Mapping[Cell, np.ndarray]) -> dict[Cell, Form]:
        """Return the form of each cell that has one."""
        found: dict[Cell, Form] = {}
        borne_out: set[Cell] = set()
        for cell, node in reversed(self._nodes.items()):
            own, words = values[cell], f"{node.seen.label} {node.seen.beside}"
            form = next(
                filter(None, (table.match(own, words, cell in borne_out) for table in self._tables)), None
            )
            # A typed number is data, and no step. Only a right heating value is worth clearing.
            if form and (node.formula or _is_lower_heating_value(form, own[0])):
                found[cell] = form
            if cell in borne_out or (cell in found and np.ptp(own) > _VARIES * np.abs(own).max()):
                borne_out.update(node.reads)
        return dict(reversed(found.items()))

    def _on_own_basis(
        self, amounts: Sequence[Form], values: Mapping[Cell, np.ndarray], ours: OurValues
    ) -> _Table | None:
        """Return the forms for the sheet's own amount of fuel, such as 100 mol or a flow, if it has one."""
        known, nodes = self.recognise(values), self._nodes.values()
        unknown = {node.cell for node in nodes if node.cell not in known and np.ptp(values[node.cell]) > 0}
        typed = [node for node in nodes if not node.formula and node.numbers[0] > 0][:_MOST_BASES]
        # An amount of fuel can only explain the cells that are worked out from it.
        bases = {node.numbers[0]: self._after(node.cell) & unknown for node in typed} | {100.0: unknown}
        per_hour = [
            form._replace(unit=f"{form.unit} ÷ 3600", scale=form.scale * 3600)
            for form in amounts
            if form.unit.startswith("kJ")
        ]
        forms = [*amounts, *per_hour]
        table = _Table(forms, ours)

        def quantities_on(amount: float) -> int:
            found = (table.match(values[cell] / amount, "") for cell in bases[amount])
            return len({form.quantity.stem for form in found if form})

        if quantities_on(amount := max(bases, key=quantities_on)) < _FEWEST_ON_A_BASIS:
            return None
        return _Table([form._replace(scale=form.scale / amount, amount=amount) for form in forms], ours)

    def _after(self, cell: Cell) -> set[Cell]:
        found = {cell}
        for node in self._nodes.values():  # which come after the cells that they read
            if not found.isdisjoint(node.reads):
                found.add(node.cell)
        return found


def _is_lower_heating_value(form: Form, typed: float) -> bool:
    """Tell whether a typed number can be taken for the lower heating value.

    A round number, such as 200, may be anything, unless it is in the commonest unit.
    """
    if len(digits_of(typed).rstrip("0")) < 3 and form.unit not in ("MJ/kg", "kJ/kg"):
        return False
    return form.quantity.stage == HEATING_VALUE and form.quantity.stem == "lhv" and form.amount == 1


def where_track_is_lost(nodes: Sequence[Node], cleared: set[Cell]) -> tuple[Cell, Cell] | None:
    """Return a cleared cell, and the first formula after it from which no cleared cell follows."""
    chain = {node.cell: node for node in nodes if node.feeds_answer}
    leads_on, waiting = set(cleared), [cell for cell in cleared if cell in chain]
    while waiting:
        new = [one for one in chain[waiting.pop()].reads if one in chain and one not in leads_on]
        leads_on.update(new)
        waiting += new
    order = {cell: place for place, cell in enumerate(chain)}
    behind: dict[Cell, Cell] = {}  # the last cleared cell that each formula rests on
    for cell, node in chain.items():
        earlier = [
            one if one in cleared else behind[one] for one in node.reads if one in cleared or one in behind
        ]
        if earlier and cell not in leads_on:
            behind[cell] = max(earlier, key=lambda one: order.get(one, -1))
    return next(((last, cell) for cell, last in behind.items() if not chain[cell].in_table), None)
