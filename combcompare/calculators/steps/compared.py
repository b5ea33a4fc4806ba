"""Make any quantity the one in which a study compares its methods."""

import math
import re
from functools import cache, partial
from typing import Any

import numpy as np

from combcompare.adapters.protocol import Batch
from combcompare.adapters.run import Answers
from combcompare.calculators.steps.catalogue import RESULT, Quantity, read_quantity
from combcompare.calculators.steps.values import OurValues, share_of_heating_value
from combcompare.errors import InputError, quoted
from combcompare.messages import by_key
from combcompare.quantities import ALL_CASES, GIVEN_EXITS, Compared, DisplayUnit

_A_KELVIN = 1 / 2000  # of a value: what a kelvin is of a flame's rise in temperature


def asked_in(text: str, sample: Batch) -> tuple[Compared, int]:
    """Return a quantity such as 'lhv_mass [MJ/kg]' as it is compared, and the power of ten of its values.

    A quantity that some of these cases lack is refused.
    """
    quantity, _ = read_quantity(text)
    values = np.abs(require_values(quantity, OurValues.of(sample)))
    magnitude = (
        math.floor(math.log10(np.nanmax(values) or quantity.unit(quantity.dimension.shown).scale))
        if quantity.stage != RESULT
        else 0
    )
    return as_compared(text, magnitude), magnitude


def require_values(quantity: Quantity, ours: OurValues) -> np.ndarray:
    """Return our values of a quantity, or say why these cases have none."""
    cases, name = ours.batch.cases, quantity.name
    no_exit = f"{name} needs " + by_key("T_products") + ", the exit temperature. Give it."
    if quantity.needs_exit and np.isnan(cases.T_products).any():
        raise InputError(no_exit)
    if np.isfinite(values := ours.exact(quantity)).any():
        return values
    if "flow" in name and np.isnan(cases.fuel_flow).all():
        raise InputError(f"{name} needs a " + by_key("fuel_flow") + ". Give it.")
    if "actual" in name and name.startswith("flue") and np.isnan(cases.T_products).all():
        raise InputError(no_exit)
    fuel = quoted(cases.fuel.distinct[0].name)
    why = " It has no molar mass, so name a quantity per kg."
    if cases.fuel.each("has_molar_mass").all():
        why = (
            " It is not a gas, so name a quantity per kg or per mole."
            if "m3" in quantity.dimension.si
            else ""
        )
    raise InputError(f"there is no {name} for {fuel} in these cases." + (why if quantity.stem else ""))


@cache
def as_compared(text: str, magnitude: int) -> Compared:
    """Return a quantity as it is compared. The `magnitude` of its values sets how many digits are shown."""
    quantity, spelling = read_quantity(text)
    dimension, is_solved = quantity.dimension, quantity.stage == RESULT
    kind = next(iter(quantity.measure.ranges))
    # An efficiency of 0.91 is still shown as 91 %.
    shown = dimension.shown if spelling in ("", "-", "1", "fraction") else spelling
    size = quantity.unit(shown).scale
    display, kelvin_equivalent, decimals = None, 1.0, 1
    if kind == "temperature":
        kind = "temperature difference"
    else:
        label = "" if shown == "1" else shown
        display = DisplayUnit(label, "points" if shown == "%" else label, size)
        kelvin_equivalent = _A_KELVIN * 10.0**magnitude
        decimals = max(math.ceil(-math.log10(kelvin_equivalent / size) - 0.5), 1) + 1
    example = f"{10 * kelvin_equivalent / size:.2g} {display.gap_unit}".strip() if display else "2 K"
    return Compared(
        name=quantity.words,
        symbol=quantity.name,
        suffix="" if dimension.shown in ("%", "1") else re.sub(r"\W", "_", dimension.si),
        from_answers=partial(_solved_for if is_solved else _exact, quantity),
        cases=GIVEN_EXITS if quantity.needs_exit else ALL_CASES,
        is_main=True,
        is_solved_for=is_solved,
        display=display,
        decimals=decimals,
        kelvin_equivalent=kelvin_equivalent,
        tolerance_kind=kind,
        tolerance_limits=(1e-30, 1e30),
        tolerance_example=example,
        tolerance_units=quantity.measure.own_units,
        typed_unit=quantity.unit(spelling)[:2],
        kinks_along=("T_products",) if quantity.needs_exit else (),
        made_by=(as_compared, (text, magnitude)),
    )


def _solved_for(quantity: Quantity, answers: Any, batch: Any) -> np.ndarray:
    # The diagnosis tries thousands of answers, and gives only their heat.
    heat = OurValues.of(batch).with_sulphur_as_SO2(answers) if isinstance(answers, Answers) else answers.heat
    return share_of_heating_value(quantity.name, heat, batch)


def _exact(quantity: Quantity, _: Any, batch: Any) -> np.ndarray:
    return OurValues.of(batch).exact(quantity)
