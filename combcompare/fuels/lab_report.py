"""Converts a laboratory's analysis, whose entries may each have their own basis, to the fuel as received."""

from collections.abc import Mapping
from contextlib import suppress
from functools import reduce
from typing import NamedTuple

import numpy as np

from combcompare.errors import InputError
from combcompare.fuels.composition import check_percent_sum
from combcompare.fuels.keys import HEATING_VALUES
from combcompare.fuels.ultimate import Analysis, Shares, left_out, mineral_matter
from combcompare.fuels.vectorised import format_each, of_first_fuel, true_of_family
from combcompare.inputs.units.measures import FUEL_BASES, Amount

_AS_RECEIVED, _AIR_DRIED, _DRY, _DAF = FUEL_BASES
_ELEMENTS = (*"CHONS", "Cl")
_ENTRIES = (*_ELEMENTS, "ash", "moisture")


class Sample(NamedTuple):
    """A sample is an analysis that has been read.

    `basis` is that of the elements, and `total` is the sum on that basis before it was normalised.
    """

    analysis: Analysis
    shares: Shares
    basis: str
    total: float
    remarks: list[str]


def read_sample(amounts: Mapping[str, Amount], balance: list[str], basis: str | None) -> Sample:
    """Read an analysis. Entries that name no basis are on `basis`, or else on that of the elements."""
    marks = {amount.basis for amount in amounts.values() if amount.basis}
    if "air_dried_moisture" in amounts:
        marks.add(_AIR_DRIED)
    if basis or not marks:
        return _sample_on_basis(basis or _AS_RECEIVED, amounts, balance)
    own = next((amounts[e].basis for e in _ELEMENTS if e in amounts and amounts[e].basis), None)
    sample = _sample_on_basis(own, amounts, balance) if own else _by_closest_sum(amounts, balance, marks)
    guessed: dict[str, list[str]] = {}
    for key in (*_ELEMENTS, "ash", *HEATING_VALUES):
        if key in amounts and not amounts[key].basis:
            guessed.setdefault(_basis_of(key, amounts, sample.basis), []).append(key)
    said = [f"no basis is given for {', '.join(keys)}: {guess} is assumed" for guess, keys in guessed.items()]
    return sample._replace(remarks=[*said, *sample.remarks])


def _by_closest_sum(amounts: Mapping[str, Amount], balance: list[str], marks: set[str]) -> Sample:
    if balance and marks != {_AS_RECEIVED}:
        raise InputError(
            "some entries name their basis, but the elements do not."
            " Add basis, to say which one the elements are on."
        )
    samples = []
    for basis in () if balance else FUEL_BASES:
        with suppress(InputError):
            samples.append(_sample_on_basis(basis, amounts, balance))
    if not samples:
        return _sample_on_basis(min(marks), amounts, balance)
    return reduce(
        lambda best, other: (
            other if true_of_family(_distance_from_whole(other) < _distance_from_whole(best)) else best
        ),
        samples,
    )


def _distance_from_whole(sample: Sample) -> float:
    return np.round(abs(sample.total - 1), 9)


def _basis_of(key: str, amounts: Mapping[str, Amount], default: str) -> str:
    """Return the basis of an entry. One that the default basis leaves out is as received."""
    own = amounts[key].basis if key in amounts else ""
    return own or (_AS_RECEIVED if key in left_out(default) else default)


def _sample_on_basis(default: str, amounts: Mapping[str, Amount], balance: list[str]) -> Sample:
    basis = _basis_of(next((e for e in "CHON" if e in amounts), "C"), amounts, default)
    counted = [entry for entry in _ENTRIES if entry not in left_out(basis)]
    if len(balance) > 1 or not set(balance) <= set(counted):
        raise InputError(
            f"only one entry can be the balance, and it must be one that the {basis} basis counts."
        )
    moisture, air_dried, remarks = _moistures(amounts, default)
    in_use = {basis} | {
        _basis_of(key, amounts, default)
        for key in (*_ELEMENTS, "ash", *HEATING_VALUES)
        if key in amounts and (amounts[key].basis or key not in left_out(default))
    }
    remarks += _check_complete(amounts, balance, in_use, moisture, air_dried)
    in_sample = 0.0 if air_dried is None else air_dried
    shares = _shares(amounts, default, in_sample if moisture is None else moisture, air_dried)
    # The counted entries on the elements' basis, and the others as received.
    stated = {
        entry: amounts[entry].value * shares.of(_basis_of(entry, amounts, default))
        if entry in amounts
        else 0.0
        for entry in _ELEMENTS
    } | {"ash": shares.ash}
    stated |= {entry: stated[entry] / shares.of(basis) for entry in stated if entry in counted}
    stated["moisture"] = in_sample if basis == _AIR_DRIED else shares.moisture
    total, said = _close_sum(stated, counted, balance, basis)
    # No sum vouches for these, so a fraction typed for a percentage would pass unseen.
    unchecked = {
        key: amounts[key].value for key in ("moisture", "ash") if key in amounts and key not in counted
    }
    said += [
        format_each("{} is read as {:g} %", key, 100 * x)
        for key, x in unchecked.items()
        if true_of_family((x > 0) & (x < 0.01))
    ]
    if basis == _AS_RECEIVED or (basis == _AIR_DRIED and moisture is None):
        shares = shares._replace(moisture=stated["moisture"])
    if basis == _AIR_DRIED:
        shares = shares._replace(air_dried_moisture=stated["moisture"])
    stated |= {entry: stated[entry] * shares.of(basis) for entry in counted} | {"moisture": shares.moisture}
    shares = shares._replace(ash=stated["ash"], S=stated["S"])
    stated["ash"] = stated["ash"] + stated.pop("Cl")
    return Sample(Analysis(**stated), shares, basis, total, [*remarks, *said])


def _moistures(amounts: Mapping[str, Amount], default: str) -> tuple[float | None, float | None, list[str]]:
    """Return the moisture as received and that of the air-dried sample, where given, and any remarks."""
    air_dried = amounts["air_dried_moisture"].value if "air_dried_moisture" in amounts else None
    if "moisture" not in amounts:
        return None, air_dried, []
    value, basis = amounts["moisture"].value, amounts["moisture"].basis
    if basis == _DAF:
        raise InputError("moisture cannot be on the dry-ash-free basis. Give it as received.")
    if basis == _DRY:
        wet = value / (1 + value)
        return (
            wet,
            air_dried,
            [
                format_each(
                    "a moisture of {:g} % of the dry fuel is {:.4g} % as received", 100 * value, 100 * wet
                )
            ],
        )
    if basis == _AIR_DRIED and air_dried is not None:
        raise InputError("the air-dried moisture is given twice. Remove one.")
    if basis == _AIR_DRIED or (not basis and default == _AIR_DRIED and air_dried is None):
        return None, value, []
    return value, air_dried, []


def _check_complete(
    amounts: Mapping[str, Amount],
    balance: list[str],
    in_use: set[str],
    moisture: float | None,
    air_dried: float | None,
) -> list[str]:
    """Refuse what cannot be brought to one basis, and say what the fuel is taken to be."""
    entry_bases = {amounts[entry].basis for entry in _ENTRIES[:-1] if entry in amounts} - {""}
    no_ash = "ash" not in amounts and "ash" not in balance
    no_moisture = moisture is None and "moisture" not in balance
    if {"ash", "moisture"} & set(balance) and len(in_use) > 1 and len(entry_bases) > 1:
        raise InputError(
            f"{balance[0]} is needed to convert between the entries' bases, so it cannot be the balance."
            " Give its value."
        )
    lacking = {
        "ash": no_ash and _DAF in in_use and len(in_use) > 1,
        "moisture (as received)": no_moisture and _AS_RECEIVED in in_use and len(in_use) > 1,
        "air_dried_moisture": air_dried is None and _AIR_DRIED in in_use,
    }
    if missing := [name for name, lacks in lacking.items() if lacks]:
        raise InputError(
            f"the {' and '.join(sorted(in_use))} values cannot be brought to one basis without "
            f"{' and '.join(missing)}. Add what is missing, or 0 if there is none."
        )
    taken = []
    if no_moisture and _AS_RECEIVED not in in_use:
        taken.append(("as-received moisture", _DRY if air_dried is None else _AIR_DRIED))
    if no_ash and _DAF in in_use:
        taken.append(("ash", "ash-free"))
    if not taken:
        return []
    absent, states = zip(*taken, strict=True)
    return [f"no {' or '.join(absent)} is given, so the fuel is taken as {' and '.join(states)}"]


def _shares(amounts: Mapping[str, Amount], default: str, moisture: float, air_dried: float | None) -> Shares:
    shares = Shares(moisture, air_dried_moisture=air_dried)
    ash_basis = _basis_of("ash", amounts, default)
    if ash_basis == _DAF:
        raise InputError("ash cannot be on the dry-ash-free basis. Give it dry, or as received.")
    ash = amounts["ash"].value * shares.of(ash_basis) if "ash" in amounts else 0.0
    if {"carbonate_CO2", "carbonate_k"} & amounts.keys():
        CO2, k = (amounts.get(key, Amount(0.0, "fraction")) for key in ("carbonate_CO2", "carbonate_k"))
        ash = mineral_matter(ash, moisture, CO2.value * shares.of(CO2.basis or ash_basis), k.value)
    shares = shares._replace(ash=ash)
    sulphur = amounts["S"].value * shares.of(_basis_of("S", amounts, default)) if "S" in amounts else 0.0
    return shares._replace(S=sulphur)


def _close_sum(
    stated: dict[str, float], counted: list[str], balance: list[str], basis: str
) -> tuple[float, list[str]]:
    """Fill in the balance and normalise `stated`. Return the sum before that, and any remarks."""
    total, remarks = sum(stated[entry] for entry in counted), []
    if true_of_family(stated["Cl"]) and not balance and true_of_family(abs(total - stated["Cl"] - 1) < 1e-6):
        total, stated["Cl"] = total - stated["Cl"], 0.0
        remarks.append("the analysis sums to 100 % without its Cl, which is left out")
    elif true_of_family(stated["Cl"]):
        remarks.append(
            format_each("Cl ({:.3g} %) is counted with the ash, as inert: no HCl forms", 100 * stated["Cl"])
        )
    if balance and true_of_family(total < 1):
        if true_of_family(total < 0.0102):
            check_percent_sum(100 * total, "without its balance, the analysis")
        stated[balance[0]], total = 1 - total, 1.0
    try:
        remarks.append(check_percent_sum(100 * total, f"the {basis} analysis"))
    except InputError as error:
        hint = (
            " Is the basis right? If an entry is found by difference, write 'balance' for it."
            if of_first_fuel(total) > 0.011
            else ""
        )
        raise InputError(error.message + hint) from None
    stated |= {entry: stated[entry] / total for entry in counted}
    return total, remarks
