"""Reads the engine of each case that is a cycle, and refuses the fields that do not suit its kind."""

from dataclasses import replace

import numpy as np

from combcompare.cycle_fields import (
    BRAYTON,
    CYCLES,
    DIESEL,
    ENGINE_FIELDS,
    LIMITED_PRESSURE,
    NOT_OF_A_CYCLE,
    OTTO,
)
from combcompare.errors import unknown
from combcompare.fields import MIXTURE_FIELDS
from combcompare.inputs.tables.table import Table, first_given
from combcompare.inputs.text import key_of
from combcompare.messages import by_key, give, the_command
from combcompare.mixture.case_arrays import Cases
from combcompare.mixture.reactants import HP, UV

_KINDS = {key_of(name): code for code, name in enumerate(CYCLES)} | {
    **dict.fromkeys(("dual", "limited", "mixed", "seiliger", "sabathe", "trinkler"), LIMITED_PRESSURE),
    **dict.fromkeys(("joule", "gasturbine"), BRAYTON),
}
_NO_CYCLE = (
    "this field belongs to an engine cycle. Use " + the_command("cycle") + ", or set cycle under [case]."
)
_OF_A_PISTON = ("compression_ratio", "peak_pressure", "polytropic_index")
_OF_A_TURBINE = ("pressure_ratio", "T_turbine", "compressor_efficiency", "turbine_efficiency")


def read_kind(text: object) -> int:
    """Return the place in CYCLES of a cycle's name.

    >>> read_kind("Otto"), read_kind("dual cycle")
    (0, 2)
    """
    if (key := key_of(str(text)).removesuffix("cycle")) not in _KINDS:
        raise unknown("cycle", text, CYCLES)
    return _KINDS[key]


def with_engine(table: Table, defaults: Table, cases: Cases) -> Cases:
    """Return the cases with those of a cycle's fields that are given. Flames have none."""
    engine = {
        name: first_given(table.numbers(name), defaults.numbers(name), field.default)
        for name, field in ENGINE_FIELDS.items()
        if table.get(name) or defaults.get(name)
    }
    if not (table.get("cycle") or defaults.get("cycle")):
        for name in engine:
            table.reject_jointly(np.ones(len(table), bool), name, _NO_CYCLE)
        return cases
    codes, kinds = table.distinct("cycle", read_kind)
    kind = np.array(kinds + (defaults.distinct("cycle", read_kind)[1] or [OTTO]), np.int8)[codes]
    _check_fields(table, defaults, kind)
    message = "a cycle needs a gas to compress. Name the fuel alone, and a gaseous oxidizer such as air."
    table.reject_jointly(cases.is_feed | (cases.oxidizer.each("phase") != "gas"), "oxidizer", message)
    constraint = np.where(kind == OTTO, UV, HP).astype(np.int8)
    return replace(cases, engine={"cycle": kind, **engine}, constraint=constraint)


def _check_fields(table: Table, defaults: Table, kind: np.ndarray) -> None:
    def has(name: str) -> np.ndarray:
        return table.filled(name) | defaults.filled(name)

    is_turbine = kind == BRAYTON
    for name in NOT_OF_A_CYCLE:
        table.reject_jointly(
            has(name), name, "a cycle works this out for itself, so it cannot be given. Remove it."
        )
    for name in _OF_A_PISTON:
        message = "this field belongs to a piston engine, and not to the Brayton cycle. Remove it."
        table.reject_jointly(has(name) & is_turbine, name, message)
    for name in _OF_A_TURBINE:
        message = "this field belongs to the Brayton cycle, and not to a piston engine. Remove it."
        table.reject_jointly(has(name) & ~is_turbine, name, message)
    for name, needing, example in (
        ("compression_ratio", ~is_turbine, np.where(kind == DIESEL, "16", "8")[0]),
        ("peak_pressure", kind == LIMITED_PRESSURE, "80 bar"),
        ("pressure_ratio", is_turbine, "15"),
    ):
        table.reject_jointly(
            needing & ~has(name),
            name,
            "this cycle needs it, but it is not given. " + give(name, str(example)) + ".",
        )
    sets_mixture = np.any([has(name) for name in MIXTURE_FIELDS], axis=0)
    message = "the Brayton cycle needs to know how much fuel it burns. " + give("T_turbine", "1500 K")
    table.reject_jointly(is_turbine & ~sets_mixture & ~has("T_turbine"), "T_turbine", message + ", or phi.")
    message = "this sets the mixture, and so does another field, such as " + by_key("phi") + ". Keep one."
    table.reject_jointly(sets_mixture & has("T_turbine"), "T_turbine", message)
    message = "a slope needs the value of cv at 0 K too. " + give("cv", "0.678 kJ/kg/K") + "."
    table.reject_jointly(has("cv_slope") & ~has("cv"), "cv_slope", message)
