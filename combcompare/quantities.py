"""The quantities in which methods are compared, each with its values, units, words and thresholds.

To add a quantity, declare it here and list it in `COMPARED`. Other modules loop over that tuple or ask the
quantity, and do not test which one they have. A check may also ask for one quantity that is not listed, such
as the air or an efficiency. Its cases then carry that one, and are compared in no other.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from combcompare.common.document import fixed, signed
from combcompare.common.scales import display_scale
from combcompare.messages import by_key

VISIBLE = 0.05  # K: a smaller gap would be printed as 0.0
_NOTABLE = 0.5  # K: a smaller gap counts as agreement
_USUAL_RISE, _LEAST_HEAT_PER_KELVIN = 2000.0, 1000.0  # K; J/kg/K, for a feed that hardly burns
_LONGEST_AXIS_NAME = 20
_Values = TypeVar("_Values", float, np.ndarray)


class MethodAnswers(Protocol):
    """The part of a method's `Answers` from which quantities are taken.

    `heat` and `condensed` are per kg of fuel. Moles are per mole of fuel.
    """

    T: np.ndarray
    P: np.ndarray
    heat: np.ndarray
    condensed: np.ndarray
    gas_moles: np.ndarray

    def moles(self, species: Sequence[str]) -> np.ndarray: ...


class CaseBatch(Protocol):
    """The part of a `Batch` from which quantities are taken."""

    @property
    def cases(self) -> Any: ...
    @property
    def thermo(self) -> Any: ...


class CaseKinds(NamedTuple):
    """These decide which quantities a case has. Every result folder stores them, for each case."""

    has_T_products: np.ndarray
    is_closed_vessel: np.ndarray
    asked: "Compared | None" = None


class CaseGroup(NamedTuple):
    """The cases that a quantity applies to, and the words for them. The groups of two quantities may overlap.

    Reports sort cases by the temperature of complete combustion's products. The last three fields name that
    temperature: before a number, on an axis and in a caption.
    """

    includes: Callable[[CaseKinds], np.ndarray]
    noun: str
    condition: str
    T_lead_in: str
    T_axis: str
    T_caption: str


class DisplayUnit(NamedTuple):
    """The unit in which people see a value, the name of the same unit for a gap, and its size in SI."""

    unit: str
    gap_unit: str
    size: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Compared:
    """A quantity in which each method is compared with the reference. Values are SI.

    >>> IN_HEAT.column("cantera"), IN_HEAT.gap_column, IN_HEAT.gap(911e3), IN_HEAT.gap_unit
    ('heat_cantera_J_kg', 'dheat_J_kg', 911.0, 'kJ/kg')
    """

    name: str
    symbol: str
    suffix: str = ""  # the SI unit as a column's heading spells it; a fraction has none
    from_answers: Callable[[MethodAnswers, CaseBatch], np.ndarray]
    cases: CaseGroup
    # A main quantity is what methods solve for, and every case has exactly one. It leads the report unless a
    # tolerance asks for another. The diagnosis and a tolerance in per cent are about the main quantity.
    is_main: bool = False
    is_solved_for: bool = True  # otherwise it follows from the case alone, as the air does
    always_tabulated: bool = False  # its columns are written even if it applies to no case

    display: DisplayUnit | None  # None for a temperature, whose scale people choose
    decimals: int = 1  # of a gap in that unit
    # The gap that matters as much as one kelvin does in a flame. Every threshold is a multiple of it.
    kelvin_equivalent: float
    fuels_kelvin_equivalent: Callable[[CaseBatch], float] | None = None  # a closer one, for the diagnosis

    # Kinds of unit are the keys of KINDS in conversion.py. A tolerance in per cent is relative, so that of a
    # "fraction" is typed in its gap unit. If an earlier quantity takes the same unit, the tolerance names
    # this one, and so must the example: "symbol=50 kJ/kg".
    tolerance_kind: str
    tolerance_limits: tuple[float, float]
    tolerance_example: str
    tolerance_units: Mapping[str, Any] = field(default_factory=dict)  # beside those of its kind
    default_tolerance: str = "1 %"  # for a sweep in the browser
    typed_unit: tuple[float, float] = (1.0, 0.0)  # the scale and offset of what the user's function returns
    answer_kinds: tuple[str, ...] = ()  # in which the user's own answer may be typed

    too_high: str = "high"
    too_low: str = "low"
    if_negative: str = ""  # a sentence on what a negative value means
    if_answer_misplaced: str = ""  # why the user's own answer is refused in a case that lacks this quantity
    # Where one of these four is empty, the words are made from the name.
    if_tolerance_misplaced: str = ""
    subject: str = ""  # as in "the flame goes from"
    reference_subject: str = ""  # as in "The reference runs from"
    least: str = ""  # as in "1 % of the coolest flame"

    changes_sign: bool = False  # so a relative tolerance may shrink to nothing
    kinks_along: tuple[str, ...] = ()  # the fields along which its slope may jump
    power_column: str = ""  # for its product with the fuel flow, if that is a power
    data_shift_column: str = ""  # for the reference on the chosen data minus that on the bundled data
    reaction_loss_column: str = ""  # the dissociation table's column for each reaction's share, if it has one
    has_dissociation_onset: bool = False
    can_be_repaired: bool = False
    details: tuple[str, ...] = ()  # further columns that each method gives with it
    complete_by: str = "enthalpy-balance"  # the method whose temperature is that of complete combustion
    made_by: tuple[Callable[..., "Compared"], tuple[Any, ...]] | None = None  # if it is not in COMPARED

    def __repr__(self) -> str:
        return f"<Compared in {self.name}>"

    def __reduce__(self) -> tuple[Callable[..., "Compared"], tuple[Any, ...]]:
        """Pickle and copy a quantity by its name, because its functions cannot be pickled."""
        return self.made_by or (_named, (self.name,))

    def applies_to(self, kinds: CaseKinds) -> np.ndarray:
        return self.cases.includes(kinds)

    def column(self, method: str = "") -> str:
        return "_".join(filter(None, (self.symbol, method, self.suffix)))

    @property
    def gap_column(self) -> str:
        return f"d{self.column()}"

    def statistic_column(self, statistic: str) -> str:
        """Return the heading of a statistic of the gaps. A main quantity is known by its unit alone.

        >>> IN_HEAT.statistic_column("bias")
        'bias_J_kg'
        """
        return f"{statistic}_{self.suffix if self.is_main and not self.made_by else self.column()}"

    @property
    def reference(self) -> str:
        """What people are told that a method is compared with."""
        return "equilibrium" if self.is_solved_for else "the exact value"

    @property
    def axis_name(self) -> str:
        """The name, or the symbol if the name is too long for the axis of a figure."""
        return self.name if len(self.name) <= _LONGEST_AXIS_NAME else self.symbol

    @property
    def title(self) -> str:
        return self.name[0].upper() + self.name[1:]

    @property
    def is_temperature(self) -> bool:
        return self.display is None

    @property
    def unit(self) -> str:
        return (self.display or display_scale()).unit

    @property
    def gap_unit(self) -> str:
        return (self.display or display_scale()).gap_unit

    def value(self, si: _Values) -> _Values:
        return si / self.display.size if self.display else display_scale().temperature(si)

    def gap(self, si: _Values) -> _Values:
        return si / self.display.size if self.display else display_scale().gap(si)

    def value_text(self, si: float, more_decimals: int = 0) -> str:
        return fixed(self.value(si), self.decimals + more_decimals)

    def gap_text(self, si: float, more_decimals: int = 0) -> str:
        return signed(self.gap(si), self.decimals + more_decimals)

    def size_text(self, si: float, more_decimals: int = 0) -> str:
        """Return a gap as text, without a plus sign."""
        return fixed(self.gap(si), self.decimals + more_decimals)

    @property
    def least_visible(self) -> float:
        """The smallest gap that tables and figures show."""
        return VISIBLE * self.kelvin_equivalent

    @property
    def least_notable(self) -> float:
        """The smallest gap that gets a sentence or a figure of its own."""
        return _NOTABLE * self.kelvin_equivalent


def lhv_mass(batch: CaseBatch) -> np.ndarray:
    """Return each case's lower heating value, in J per kg of fuel."""
    fuel = batch.cases.fuel
    return np.asarray(fuel.heating_values(batch.thermo, "lhv") / fuel.each("molar_mass"))


def _heat_per_kelvin(batch: CaseBatch) -> float:
    return max(float(np.median(lhv_mass(batch))) / _USUAL_RISE, _LEAST_HEAT_PER_KELVIN)


FLAMES = CaseGroup(
    includes=lambda kinds: ~kinds.has_T_products,
    noun="flame",
    condition="without T_products",
    T_lead_in="complete combustion gives",
    T_axis="complete-combustion temperature",
    T_caption="the temperature that complete combustion would give",
)
GIVEN_EXITS = CaseGroup(
    includes=lambda kinds: kinds.has_T_products,
    noun="given exit",
    condition="with T_products",
    T_lead_in="the products leave at",
    T_axis="exit temperature",
    T_caption="the temperature at which the products leave",
)

ALL_CASES = FLAMES._replace(
    includes=lambda kinds: np.ones_like(kinds.has_T_products), noun="case", condition="of any kind"
)

IN_TEMPERATURE = Compared(
    name="temperature",
    symbol="T",
    suffix="K",
    from_answers=lambda answers, batch: answers.T,
    cases=FLAMES,
    is_main=True,
    always_tabulated=True,
    display=None,
    kelvin_equivalent=1.0,
    tolerance_kind="temperature difference",
    tolerance_limits=(1e-9, 1e4),
    tolerance_example="20 K",
    default_tolerance="20 K",
    answer_kinds=("temperature",),
    too_high="hot",
    too_low="cold",
    if_answer_misplaced=(
        "with " + by_key("T_products") + " your answer is a heat, and needs a unit such as kJ/kg"
    ),
    if_tolerance_misplaced="is a temperature, but with T_products the gap is in heat."
    " Write it like '500 kJ/kg' or '2 %'.",
    subject="flame",
    reference_subject="The reference",
    least="coolest flame",
    data_shift_column="dT_data_K",
    reaction_loss_column="dT_{}_K",
    has_dissociation_onset=True,
    can_be_repaired=True,
)
IN_HEAT = Compared(
    name="heat",
    symbol="heat",
    suffix="J_kg",
    from_answers=lambda answers, batch: answers.heat,
    cases=GIVEN_EXITS,
    is_main=True,
    display=DisplayUnit("kJ/kg", "kJ/kg", 1e3),
    kelvin_equivalent=1e4,
    fuels_kelvin_equivalent=_heat_per_kelvin,
    tolerance_kind="energy per mass",
    tolerance_limits=(1e-6, 1e9),
    tolerance_example="500 kJ/kg",
    answer_kinds=("energy per mass", "energy per mole", "energy per normal volume", "power"),
    if_negative="Where it is negative, the exit is hotter than the flame, and heat must be supplied.",
    if_answer_misplaced=(
        "your answer is a heat, so the case needs " + by_key("T_products") + ", the exit temperature"
    ),
    if_tolerance_misplaced="is a heat, but a flame's gap is in temperature."
    " Write it like '20 K' or '1 %', or give T_products.",
    changes_sign=True,
    kinks_along=("T_products",),  # at the dew point
    power_column="heat_W",
    reaction_loss_column="energy_{}_J_kg",
)

CYCLE_DETAILS = (
    *("work_J_kg", "imep_Pa", "power_W", "phi_burnt"),
    *(column.format(state) for column in ("T{}_K", "P{}_Pa", "v{}_m3_kg") for state in range(1, 5)),
    "mole_ratio",
)


def _of_a_cycle() -> Compared:
    return OF_A_CYCLE


OF_A_CYCLE = Compared(
    name="efficiency",
    symbol="efficiency",
    from_answers=lambda answers, batch: np.full(len(answers.T), np.nan),  # each method states its own
    cases=ALL_CASES._replace(noun="cycle", T_lead_in="complete combustion peaks at"),
    is_main=True,
    display=DisplayUnit("%", "points", 0.01),
    decimals=2,
    kelvin_equivalent=0.001,
    tolerance_kind="fraction",
    tolerance_limits=(1e-9, 1.0),
    tolerance_example="2 points",
    details=CYCLE_DETAILS,
    complete_by="complete",
    made_by=(_of_a_cycle, ()),
)
"""Cases that are engine cycles ask for this quantity."""

COMPARED = (IN_TEMPERATURE, IN_HEAT)  # in the order of their columns


def quantities_for(kinds: CaseKinds) -> list[Compared]:
    """Return the quantities that apply to any of these cases, in the order in which a report takes them.

    The main ones come first. Of those the last declared leads, so a table with any given exit leads in heat.
    """
    if kinds.asked:
        return [kinds.asked]
    found = [compared for compared in COMPARED if compared.applies_to(kinds).any()]
    return [one for one in reversed(found) if one.is_main] + [one for one in found if not one.is_main]


def with_asked(asked: Compared | None) -> tuple[Compared, ...]:
    """Return the listed quantities, and after them the one that was asked for."""
    return (*COMPARED, asked) if asked else COMPARED


def _named(name: str) -> Compared:
    return next(compared for compared in COMPARED if compared.name == name)
