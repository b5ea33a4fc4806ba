"""Blends streams by mole, by mass, or by the volume of liquids."""

from collections.abc import Callable

from combcompare.errors import InputError
from combcompare.fuels.composition import Composition
from combcompare.fuels.families import holds, literal, worded
from combcompare.fuels.formula import split_phase
from combcompare.fuels.streams import Member, Stream, Substance


def blend(
    composition: Composition, members: list[Stream], as_liquid: Callable[[Stream], Stream | None]
) -> Stream:
    """`members` are the composition's parts. `as_liquid` condenses a vapour that is liquid at 25 °C."""
    fractions = [fraction for _, fraction in composition.fractions]
    members, remarks, caveats = _in_likely_phases(composition, members, as_liquid)
    names = [member.name for member in members]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{twice[0]} is in the mixture twice. Add its amounts together.")
    label = ", ".join(f"{literal(name)}:{{:.6g}}" for name in names)
    present = [(member, x) for member, x in zip(members, fractions, strict=True) if holds(x > 0)]
    condensed = len(present) > 1 and any(member.phase != "gas" for member, _ in present)
    if composition.by_mass:
        prefix, moles = "mass: ", [x / member.molar_mass for member, x in present]
    elif condensed and "volume" in composition.bases:
        if "mole" in composition.bases:
            raise InputError("a liquid's share by volume is not its share by mole. Give all on one basis.")
        prefix, moles = "vol: ", [x * _density(member) / member.molar_mass for member, x in present]
    else:
        prefix, moles = "", [x for _, x in present]
        if len(present) > 1 and not all(member.has_molar_mass for member, _ in present):
            caveats.append("blended by mole, an analysis without molar_mass counts 100 g as its mole")
        elif not composition.bases and condensed and all(m.phase == "liquid" for m, _ in present):
            remarks.append("the liquids are blended by mole; for another basis, start with 'vol:' or 'mass:'")
    total = sum(moles)
    if not holds(total > 0):
        raise InputError("the mixture's amounts are too small. Write it like 'CH4:0.9, C2H6:0.1'.")
    parts: dict[Substance, float] = {}
    for (member, _), n in zip(present, moles, strict=True):
        remarks += member.remarks
        caveats += member.caveats
        for substance, x in member.parts:
            parts[substance] = parts.get(substance, 0.0) + x * n / total
    return Stream(
        worded(prefix + label, *fractions),
        tuple(parts.items()),
        tuple(dict.fromkeys(filter(None, [composition.remark, *remarks]))),
        tuple(dict.fromkeys(caveats)),
        members=tuple(Member(member, x, n) for (member, x), n in zip(present, moles, strict=True)),
    )


def _in_likely_phases(
    composition: Composition, members: list[Stream], as_liquid: Callable[[Stream], Stream | None]
) -> tuple[list[Stream], list[str], list[str]]:
    """A bare name is a vapour, but nobody means steam in a slurry, or vapour in a blend of litres."""
    present = [member for member, (_, x) in zip(members, composition.fractions, strict=True) if holds(x > 0)]
    condensed, by_volume = any(m.phase != "gas" for m in present), "volume" in composition.bases
    if by_volume and not condensed and len(present) > 1 and all(map(as_liquid, present)):
        return members, [], ["these are vapours, so volume means mole; for liquids, end each name in (l)"]
    chosen, remarks, caveats = [], [], []
    for member, (typed, x) in zip(members, composition.fractions, strict=True):
        says_phase = split_phase(typed)[1] or typed.lower() == "steam"
        liquid = as_liquid(member) if condensed and holds(x > 0) and not says_phase else None
        if liquid and member.parts[0][0].name == "water":
            caveats.append(f"{typed} is taken as liquid in this blend; write 'water(l)' or 'steam' to choose")
        elif liquid and by_volume:
            remarks.append(f"{typed} is taken as liquid in this blend")
        elif liquid:
            remarks.append(f"{typed} is a vapour in this blend; the liquid is '{liquid.name}'")
            liquid = None
        chosen.append(liquid or member)
    return chosen, remarks, caveats


def _density(member: Stream) -> float:
    if any(substance.phase != "liquid" for substance, _ in member.parts):
        raise InputError(
            f"a blend by volume is all gases or all liquids, and {member.name} is not liquid. "
            "Start with 'mass:' or 'mole:' instead."
        )
    if not member.density:
        raise InputError(
            f"{member.name} has no density, which a blend by volume needs. "
            "Define it with one, or start with 'mass:'."
        )
    return member.density
