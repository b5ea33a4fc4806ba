"""Settles the unit of each named cell, from what was typed, what the sheet shows, and the saved value."""

from dataclasses import replace

from combcompare.calculators.steps.catalogue import same_stem
from combcompare.checking.steps.named import Step
from combcompare.checking.workbook.audit import Seen
from combcompare.checking.workbook.cells import is_number
from combcompare.checking.workbook.fields import Input, unit_shown
from combcompare.errors import InputError, MissingUnitError, located
from combcompare.fields import CASE
from combcompare.inputs.headings.vocabulary import split_heading
from combcompare.inputs.units.conversion import KINDS, Unit
from combcompare.inputs.units.measures import Measure
from combcompare.mixture.charge import FLUE_GASES

# No sheet is saved at a mixture that is further than this from stoichiometric.
_LIKELY_MIXTURES = {CASE.fields[name].measure: (0.05, 20.0) for name in ("air_ratio", "phi")}


def step_as_labelled(step: Step, seen: Seen, guesses: list[str]) -> Step:
    """Return a step in the unit that was typed, or else in the one that the sheet shows, or else in SI."""
    if seen.percent and step.quantity.knows("%"):
        return replace(step, spelling="%", holds_fraction=True)
    shown = unit_shown(seen, step.quantity.measure) or _unit_on_any_basis(seen, step)
    if not shown or step.quantity.unit(shown)[:2] == step.unit[:2]:
        return step
    if step.spelling:
        guesses.append(
            f"{seen.cell} is read in {step.spelling}, as you say, but the sheet labels it {shown}."
        )
        return step
    guesses.append(f"{seen.cell} is read in {shown}, as the sheet labels it.")
    return replace(step, spelling=shown)


def _unit_on_any_basis(seen: Seen, step: Step) -> str:
    """Return a unit such as 'kg air/kg fuel'. One on another basis is refused, unless a unit was typed."""
    texts = [text for text in (seen.beside.strip("[]() "), *split_heading(seen.label)[1:]) if text.strip("-")]
    if shown := next(filter(step.quantity.knows, texts), ""):
        return shown
    for other in () if step.spelling else same_stem(step.quantity):
        if "/" in (shown := unit_shown(seen, other.measure)):
            raise InputError(
                f"{seen.cell} is labelled {shown}, but {step.quantity.name} is not measured in that kind of"
                f" unit. Name it as {other.name}, or add its unit in brackets."
            )
    return ""


def cell_unit(seen: Seen, measure: Measure, typed: str, guesses: list[str]) -> tuple[str, Unit]:
    """Return the kind of a cell's value and its unit. What had to be guessed is added to `guesses`."""
    shown = unit_shown(seen, measure)
    if not typed and contradicts(seen, shown, measure):
        guesses.append(
            f"{seen.cell} has {shown} near it, but its saved value of {seen.value:g} cannot be in {shown},"
            " so we do not use that unit. To be sure, add a unit in brackets."
        )
        shown = ""
    with located(str(seen.cell)):
        kind, unit = measure.unit(measure.qualified(typed).unit or shown)
    if seen.percent and kind in ("ratio", "fraction", "relative humidity"):
        return kind, Unit(1.0)  # a cell that shows 20 % holds 0.2
    if typed and shown and (kind, unit.scale, unit.offset) != _conversion(measure, shown):
        guesses.append(f"{seen.cell} is read in {typed}, as you say, but the sheet labels it {shown}.")
    if typed or kind == "ratio":
        return kind, unit
    if not shown and is_number(seen.value):
        try:
            measure.read(seen.value)
        except MissingUnitError:
            example = "degC" if kind == "temperature" else "bar"
            raise InputError(
                f"{seen.cell} holds {seen.value:g} and has no unit. Add one in brackets, such as [{example}]."
            ) from None
    assumed = shown or ("%" if unit.scale == 0.01 else KINDS[kind].si or "fractions of 1")
    if not (shown and unit.scale == 1 and not unit.offset):
        reason = (
            "as the sheet labels it" if shown else "because no unit is given. To be sure, add one in brackets"
        )
        guesses.append(f"{seen.cell} is read in {assumed}, {reason}.")
    return kind, unit


def contradicts(seen: Seen, spelling: str, measure: Measure) -> bool:
    """Return whether a cell's saved number makes no sense in the unit that is written near it."""
    if seen.percent or not (spelling and is_number(saved := seen.value)):
        return False
    kind, unit = measure.unit(spelling)
    low, high = _LIKELY_MIXTURES.get(measure, measure.ranges[kind])
    return saved != 0 and not low <= saved * unit.scale + unit.offset <= high


def is_a_fraction(seen: Seen, taken: Input) -> bool:
    """Return whether a share that is usually in per cent was saved as too small a number for that."""
    is_in_per_cent = taken.unit and taken.unit.scale == 0.01 and taken.field not in ("N", "S", "ash")
    most = 0.21 if taken.field in FLUE_GASES else 1
    return bool(is_in_per_cent and is_number(seen.value) and 0 < seen.value < most)


def _conversion(measure: Measure, spelling: str) -> tuple[str, float, float]:
    kind, unit = measure.unit(spelling)
    return kind, unit.scale, unit.offset
