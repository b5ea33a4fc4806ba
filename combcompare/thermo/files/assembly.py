"""Makes one set of data from a file's records, and says what was left out or renamed."""

import hashlib
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from combcompare.errors import InputError, quoted
from combcompare.inputs import limits
from combcompare.inputs.text import read_bytes
from combcompare.inputs.units.conversion import ATMOSPHERE
from combcompare.thermo.constants import ELEMENTS, P_STANDARD, T_HOTTEST, T_STANDARD, R
from combcompare.thermo.data import GRAPHITE, TWELVE, UNREACTED, ThermoData
from combcompare.thermo.files import species_aliases
from combcompare.thermo.species import Species, atom_vector

_NOBLE = ("Ar", "He")
_CONDENSED = "solid or liquid"
_LOW_ENTROPY = "solid or liquid, to judge by the entropy"
_LARGEST_STEP = 0.1  # in H/RT or S/R, where two polynomials meet
_MOST_ATOMS = 1e12  # soot models reach 1e9


@dataclass(frozen=True)
class Record:
    """A record is one entry of a file.

    `rows` hold nine coefficients for each region between the `edges`, coldest first.

    An entry that could not be read has a `fault`, and as much else as was understood.
    """

    name: str
    place: str
    composition: Mapping[str, float] = field(default_factory=dict)
    edges: Sequence[float] = ()
    rows: Sequence[Sequence[float]] = ()
    is_condensed: bool = False
    reference_pressure: float | None = None
    why_no_product: str = ""
    fault: str = ""


@dataclass
class Listing:
    """A listing is all that was read from a file. `included` holds the bytes of other files, by name."""

    records: list[Record]
    is_nine_coefficient_text: bool = False
    remarks: list[str] = field(default_factory=list)
    included: dict[str, bytes] = field(default_factory=dict)


def fortran_number(text: str) -> float:
    """Read a number that may have Fortran's forms of the exponent.

    >>> fortran_number(" 0.25D+01"), fortran_number("0.25E 01")
    (2.5, 2.5)
    """
    try:
        value = float(text)
    except ValueError:
        try:
            value = float(re.sub(r"[EeDd] (?=\d)", "E+", text).replace("D", "E").replace("d", "E"))
        except ValueError:
            value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{quoted(text.strip())} is not a number" if text.strip() else "a number is missing")
    return value


def composition_of(pairs: Sequence[tuple[str, str]]) -> dict[str, float]:
    """Return a composition from pairs of a symbol and a count. Unused pairs hold blanks or zeros."""
    composition: dict[str, float] = {}
    for symbol, count in pairs:
        if not (symbol := symbol.strip(" 0.").capitalize()):
            continue
        amount = fortran_number(count)
        if amount and (not symbol.isalpha() or amount > _MOST_ATOMS or (amount < 0 and symbol != "E")):
            raise InputError(f"{quoted(symbol + count)} is not an element with its count")
        if amount:
            composition[symbol] = composition.get(symbol, 0.0) + amount
    if not composition:
        raise InputError("it names no elements")
    return composition


def rising(edges: Sequence[float]) -> Sequence[float]:
    if len(edges) < 2 or edges[0] < 0 or any(low >= high for low, high in pairwise(edges)):
        raise InputError("its temperatures do not rise")
    # The polynomials have no value at 0 K.
    return [edges[0] or min(1.0, edges[1] / 2), *edges[1:]]


def some(names: Sequence[str], most: int = 5) -> str:
    """List the first few names, and count the others.

    >>> some("abcd", 2)
    'a, b and 2 more'
    """
    shown = ", ".join(name if name.isprintable() else quoted(name) for name in names[:most])
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown


@dataclass
class _Sorted:
    """This sorts a file's species.

    `spare` ones are not gaseous products, but may replace our fuels or solids.
    """

    gases: dict[Species, Record] = field(default_factory=dict)
    spare: dict[Species, str] = field(default_factory=dict)
    other_fuels: dict[str, Species] = field(default_factory=dict)
    faulty: list[Record] = field(default_factory=list)
    left_out: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))


def assemble(
    name: str, listing: Listing, pressure: float | None, checksum: str, default: ThermoData
) -> ThermoData:
    """Make one set of data from a file's listing.

    `pressure` overrides the file's reference pressure, and `default` supplies what the file lacks.
    """
    usual = P_STANDARD if listing.is_nine_coefficient_text else ATMOSPHERE
    found = _sort(listing.records, pressure, usual, default)
    names = species_aliases.our_names(list(found.gases), {gas.name: gas for gas in default.gases})
    _refuse_what_matters(found.faulty, set(names.values()), default)
    if not any(gas.atoms[: -len(_NOBLE)].any() for gas in found.gases):
        left_out = _what_was_left_out(found)
        raise InputError(" ".join(["holds no gas species of C, H, O, N or S. Check the file.", *left_out]))
    gases, doubtful = _distinct(found, names, default)
    own = {new.name: new for new in gases.values()}
    stand_ins = _stand_ins(found, own, default)
    own |= {noble: own.get(noble, default.species[noble]) for noble in _NOBLE}

    records = list(found.gases.values())
    pressures = sorted({pressure or record.reference_pressure or usual for record in records})
    shown = " and ".join({P_STANDARD: "1 bar", ATMOSPHERE: "1 atm"}.get(p, f"{p:g} Pa") for p in pressures)
    why = "as you gave it" if pressure else _why_this_pressure(records, listing)
    description = f"{name}, reference pressure {shown} ({why})"
    borrowed = [member for member in (*TWELVE, *UNREACTED) if member not in own]
    summary = (
        f"Thermodynamic data: {description}. Fuels and condensed species that it lacks come from NASA TM-4513"
        + (f", as do {', '.join(borrowed)} in the hand methods." if borrowed else ".")
    )
    renamed = [
        f"{old.name} as {new.name}"
        for old, new in gases.items()
        if old.name.casefold() != new.name.casefold()
        and species_aliases.SHORT_NAMES.get(old.name.casefold()) != new.name
    ]
    remarks = [*listing.remarks, *_what_was_left_out(found)]
    if renamed:
        remarks.append(f"Read {some(renamed, 12)}.")
    if doubtful:
        remarks.append(f"These species repeat another's data, but are kept as isomers: {some(doubtful, 3)}.")
    remarks += _doubts(own, default)
    spoken_for = {*species_aliases.SHORT_NAMES, *(known.casefold() for known in (*default.species, *own))}
    return ThermoData(
        name,
        description,
        hashlib.sha256(f"{checksum}{pressures}{default.checksum}".encode()).hexdigest(),
        gases=tuple(own.values()),
        species={**default.species, **stand_ins, **own},
        notices=(summary, *(f"{name}: {remark}" for remark in remarks)),
        other_fuels={n: gas for n, gas in found.other_fuels.items() if n.casefold() not in spoken_for},
    )


def _sort(records: Sequence[Record], pressure: float | None, usual: float, default: ThermoData) -> _Sorted:
    found = _Sorted()
    known_condensed = [member for member in default.species.values() if member not in default.gases]
    for record in records:
        if "E" in record.composition:
            found.left_out["ions"].append(record.name)
            continue
        if not set(record.composition) <= set(ELEMENTS):
            found.left_out["with other elements"].append(record.name)
            continue
        species = _species(record)
        is_condensed = record.is_condensed or species_aliases.CONDENSED_NAME.fullmatch(record.name)
        reason = _CONDENSED if is_condensed else record.why_no_product
        if species and not is_condensed:
            if species_aliases.cannot_be_gas(species, known_condensed):
                reason = _LOW_ENTROPY
            gain = R * np.log((pressure or record.reference_pressure or usual) / P_STANDARD)
            species = species.anchored(entropy=species.entropy(T_STANDARD) + gain) if gain else species
            if reason != _LOW_ENTROPY or species_aliases.may_be_fuel_vapour(species):
                found.other_fuels.setdefault(record.name, species)
        if species and reason:
            found.spare[species] = reason
        elif species:
            found.gases[species] = record
        elif reason and not record.fault:
            found.left_out[reason].append(record.name)
        else:
            found.faulty.append(replace(record, fault=record.fault or "its numbers are out of all range"))
    return found


def _species(record: Record) -> Species | None:
    if record.fault or not record.rows or record.edges[0] < 1e-3 or record.edges[-1] > 1e3 * T_HOTTEST:
        return None
    if max(abs(value) for row in record.rows for value in row) > 1e30:
        return None
    return Species.from_polynomials(record.name, atom_vector(record.composition), record.edges, record.rows)


def _refuse_what_matters(faulty: Sequence[Record], present: set[str], default: ThermoData) -> None:
    """Refuse a file in which the entry of a main product is broken. Other broken entries are left out."""
    lacking = [default.species[name] for name in (*TWELVE, "SO2", "CH4") if name not in present]
    for record in faulty:
        if (
            record.is_condensed
            or record.why_no_product
            or species_aliases.CONDENSED_NAME.fullmatch(record.name)
        ):
            continue
        atoms = atom_vector(record.composition)
        for known in lacking:
            if (
                species_aliases.bare_name(record.name) == known.name.casefold()
                or (atoms == known.atoms).all()
            ):
                raise InputError(
                    f"{record.place}: the entry for {some([record.name])} cannot be used: {record.fault}. "
                    f"Correct that entry, or the products would lack {known.name}."
                )


def _distinct(
    found: _Sorted, names: Mapping[Species, str], default: ThermoData
) -> tuple[dict[Species, Species], list[str]]:
    """Return each gas that counts with its copy under a unique name, and the names of possible twins."""
    first_of: dict[tuple[str, bytes], Species] = {}
    for gas in sorted(found.gases, key=lambda gas: gas not in names):
        if first_of.setdefault((gas.name, species_aliases.formula_key(gas)), gas) is not gas:
            found.left_out["repeated names"].append(f"{gas.name} ({found.gases[gas].place})")
    once = {*first_of.values(), *names}
    twins, doubtful = species_aliases.twins([gas for gas in found.gases if gas in once], names)
    for twin, first in twins.items():
        found.left_out["twins"].append(f"{twin.name} (the same as {first.name})")
    ours, taken = {name.casefold() for name in default.species}, set()
    gases = {}
    for gas, record in found.gases.items():
        if gas in once and gas not in twins:
            # To RMG, CO may be methanol: a name of ours must not come to mean something else.
            name = gas.name
            while name in taken or name.casefold() in ours:
                name += f",{record.place.replace(' ', '-')}"
            name = names.get(gas, name)
            taken.add(name)
            gases[gas] = replace(gas, name=name)
    return gases, [gas.name for gas in doubtful]


def _stand_ins(found: _Sorted, own: Mapping[str, Species], default: ThermoData) -> dict[str, Species]:
    """Return the file's own graphite, liquids and fuels under our names. Other spare species are left out."""
    ours = {name.casefold(): member for name, member in default.species.items() if name not in own}
    used: dict[str, Species] = {}
    for species, reason in found.spare.items():
        known = ours.get(species.name.casefold())
        is_known = known is not None and species_aliases.formula_key(known) == species_aliases.formula_key(
            species
        )
        if known and is_known and (reason in (_CONDENSED, _LOW_ENTROPY)) != (known in default.gases):
            used.setdefault(known.name, replace(species, name=known.name))
        if not (is_known and species.name.casefold() == GRAPHITE.casefold()):
            found.left_out[reason].append(species.name)
    return used


def _why_this_pressure(records: Sequence[Record], listing: Listing) -> str:
    stated = [record.reference_pressure is not None for record in records]
    if any(stated):
        return "as the file states" if all(stated) else "as the file states, or else Cantera's default"
    if listing.is_nine_coefficient_text:
        return "usual for nine-coefficient data; the file states none"
    return "Cantera's default; the file states none"


def _what_was_left_out(found: _Sorted) -> list[str]:
    said = []
    if groups := [f"{reason}: {some(names)}" for reason, names in found.left_out.items()]:
        said.append(f"Left out of the gaseous products. {'. '.join(g[0].upper() + g[1:] for g in groups)}.")
    if faults := [f"{record.name} at {record.place} ({record.fault})" for record in found.faulty]:
        said.append(f"Left out as unreadable: {some(faults)}.")
    return said


def _doubts(own: Mapping[str, Species], default: ThermoData) -> list[str]:
    """Return the signs of a mistake in the numbers of the species that were kept."""
    said = []
    gaps = {
        n: species_aliases.enthalpy_gap(own[n], default.species[n])
        for n in species_aliases.UNMISTAKABLE
        if n in own
    }
    far = [f"{n} by {gap / 1e3:.0f} kJ/mol" for n, gap in gaps.items() if gap > species_aliases.SAME_SPECIES]
    if far:
        said.append(
            f"These species are used, although their enthalpy of formation differs from NASA's: {some(far)}."
        )
    broken = [name for name, gas in own.items() if gas.largest_step() > _LARGEST_STEP]
    if broken := sorted(broken, key=lambda name: name not in species_aliases.UNMISTAKABLE):
        said.append(
            f"These species are used, although their polynomials do not meet between ranges: {some(broken)}."
        )
    return said


def read_included(file: str, folder: Path) -> bytes:
    """Read an included file from `folder`, or else from where Cantera would look."""
    try:
        path = next(place / file for place in _places(folder) if (place / file).is_file())
    except (StopIteration, OSError, ValueError):
        raise InputError(f"takes species from {quoted(file)}. Put that file in the same folder.") from None
    return read_bytes(path, limits.MAX_THERMO_BYTES)


def _places(folder: Path) -> Iterator[Path]:
    yield folder
    import cantera

    yield from map(Path, cantera.get_data_directories())
