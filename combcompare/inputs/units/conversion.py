"""Converts the spellings of units to SI.

Everyday spellings are listed here, since pint reads 'C' as a coulomb, knows no gauge pressure and takes
half a second to start. pint works out any other compound unit. It reads some words differently from
engineers, so each word that we know is translated first.
"""

import re
from functools import cache, lru_cache
from typing import Any, NamedTuple

from combcompare.errors import InputError
from combcompare.inputs.text import plain

ATMOSPHERE = 101325.0
_PERCENT = "%|percent|pct|per cent|perc|percentage"
_PRESSURES = {
    "Pa": 1.0,
    "hPa|mbar": 100.0,
    "kPa": 1e3,
    "MPa": 1e6,
    "bar|bars": 1e5,
    "atm|atms": ATMOSPHERE,
    "psi": 6894.757293168364,
    "mmHg": 133.322387415,
    "Torr": ATMOSPHERE / 760,
    "inHg": 3386.38864,
    "mmH2O|mmWC|mmWG|mmWS|mmCE|mmAq": 9.80665,
    "cmH2O": 98.0665,
    "inH2O|inWC|inWG": 249.08891,
}
_PRESSURE_BASE = re.compile(r"(.+?)[ _,(]*(g|gauge|gage|rel|a|abs|absolute)\)?", re.IGNORECASE)
# Spellings in lower case -> what pint is asked, and what the user is told.
_WORDS: dict[str, tuple[str, str]] = {
    spelling: (meaning, caveat)
    for spellings, meaning, caveat in (
        *(
            (word.lower(), word, "")
            for word in ("J", "kJ", "MJ", "GJ", "Wh", "kWh", "MWh", "cal", "kcal", "Mcal", "Gcal")
        ),
        *(
            (word.lower(), word, "")
            for word in ("W", "kW", "MW", "N", "kN", "daN", "kgf", "lbf", "Pa", "kPa", "MPa", "bar")
        ),
        *(
            (word, word, "")
            for word in ("g", "kg", "mol", "kmol", "mm", "cm", "dm", "m", "ft", "ml", "min", "torr")
        ),
        ("btu btus", "Btu_it", ""),
        ("mmbtu", "1e6*Btu_it", ""),
        ("mbtu", "1e3*Btu_it", "MBtu is read as a thousand Btu; for a million, write MMBtu"),
        ("lb lbs lbm", "lb", ""),
        ("klb", "1e3*lb", ""),
        ("mlb", "1e3*lb", "Mlb is read as a thousand pounds; write klb to be sure"),
        ("lbmol", "453.59237*mol", ""),
        ("kgmol kgmole kmole", "kmol", ""),
        ("gmol mole", "mol", ""),
        ("t te tonne tonnes", "tonne", ""),
        ("mt", "tonne", "mt is read as the metric tonne; write t to be sure"),
        ("ton tons", "short_ton", "ton is read as the short ton of 907 kg; for 1000 kg, write t"),
        ("gr gm", "g", "gr is read as the gram, not the grain; write g to be sure"),
        ("s sec", "s", ""),
        ("h hr hour", "hour", ""),
        ("d day", "day", ""),
        ("k c", "K", ""),
        ("f r", "5/9*K", ""),
        ("in inch", "inch", ""),
        ("l lt ltr litre liter", "liter", ""),
        ("cc", "cm**3", ""),
        ("gal", "gallon", "gal is read as the US gallon of 3.785 L"),
        ("bbl", "oil_barrel", "bbl is read as the oil barrel of 159 L"),
        ("nm3 m3n mn3 ncum", "Nm3", ""),
        ("nl", "1e-3*Nm3", ""),
        ("sm3 scm", "273.15/288.15*Nm3", "Sm3 is taken at 15 °C and 1 atm"),
        ("scf", "scf", "scf is taken at 60 °F and 1 atm"),
        ("mscf", "1e3*scf", "Mscf is read as a thousand cubic feet at 60 °F and 1 atm"),
        ("mmscf", "1e6*scf", "MMscf is read as a million cubic feet at 60 °F and 1 atm"),
        ("hp bhp", "horsepower", "hp is read as 745.7 W; for the metric horsepower, write PS"),
        ("ps cv", "metric_horsepower", ""),
        ("milliw", "1e-3*W", "mW is read as the milliwatt; for the megawatt, write MW"),
        ("milliwh", "1e-3*Wh", "mWh is read as the milliwatt hour; for the megawatt hour, write MWh"),
        ("millij", "1e-3*J", "mJ is read as the millijoule; for the megajoule, write MJ"),
        ("millipa", "1e-3*Pa", "mPa is read as the millipascal; for the megapascal, write MPa"),
        ("largecal", "kcal", "Cal is read as the large calorie of 1000 cal; write kcal or cal to be sure"),
        ("likelymw", "MW", "mw is read as the megawatt; write MW to be sure"),
        ("likelymcal", "Mcal", "mcal is read as a million calories; write Mcal to be sure"),
        ("likelymbar", "100*Pa", "Mbar is read as the millibar; write mbar to be sure"),
        ("likelyml", "ml", "ML is read as the millilitre; write mL to be sure"),
    )
    for spelling in spellings.split()
}
# Case counts in these spellings alone, so each gets a word of its own before case is dropped.
_BY_CASE = {
    "mW": "milliw",
    "mWh": "milliwh",
    "mJ": "millij",
    "mPa": "millipa",
    "Cal": "largecal",
    "mw": "likelymw",
    "mcal": "likelymcal",
    "Mbar": "likelymbar",
    "ML": "likelyml",
    "Ml": "likelyml",
}
# A word may run on into 'g' or 'a' for a pressure's base, or into 'kg', as in MJkg-1.
_CASED = re.compile(rf"(?<![A-Za-z])({'|'.join(_BY_CASE)})(?=(?:[ga]|kg)?(?![A-Za-z]))")
_RATES = {
    "scfh": "scf/h",
    "scfm": "scf/min",
    "scfd": "scf/d",
    "mscfh": "mscf/h",
    "mscfd": "mscf/d",
    "mmscfd": "mmscf/d",
    "cfm": "ft3/min",
    "cfh": "ft3/h",
    "gph": "gal/h",
    "gpm": "gal/min",
    "lph": "l/h",
    "lpm": "l/min",
    "tph": "t/h",
    "pph": "lb/h",
    "bpd": "bbl/d",
}
_TERM = re.compile(r"(nm3|m3n|mn3|sm3|[a-z]+)(-?[1-3])?")
# Words with at most a one-digit power each: nothing that pint could spend time evaluating.
_PINT_WORD = r"[A-Za-zμ°_]++(?:(?:\^|\*\*)?-?[1-4](?!\d))?"
_HARMLESS = re.compile(rf"\(?{_PINT_WORD}\)?(?:[ */·]{{1,3}}\(?{_PINT_WORD}\)?){{0,5}}")
_WEIGHED = ("Pa", "N*m")  # in kg/cm2 and lb-ft, the mass stands for its weight


class Unit(NamedTuple):
    """A unit converts to SI as scale * value + offset. The `caveat` says how a doubtful spelling was read."""

    scale: float
    offset: float = 0.0
    caveat: str = ""


class Kind(NamedTuple):
    si: str
    everyday: dict[str, Unit]
    ask_pint: bool = True


def _scales(scales: dict[str, float]) -> dict[str, Unit]:
    return {name: Unit(scale) for names, scale in scales.items() for name in names.split("|")}


_BTU_PER_HOUR = 1055.05585262 / 3600
_FIRING = {"W": 1, "kW": 1e3, "MW": 1e6, "Btu/h": _BTU_PER_HOUR, "MMBtu/h": 1e6 * _BTU_PER_HOUR}
KINDS = {
    "temperature": Kind(
        "K",
        dict.fromkeys(("K", "kelvin"), Unit(1.0))
        | dict.fromkeys(("degC", "celsius", "oC"), Unit(1.0, 273.15))
        | dict.fromkeys(("degF", "fahrenheit", "oF"), Unit(5 / 9, 459.67 * 5 / 9))
        | dict.fromkeys(("degR", "rankine"), Unit(5 / 9)),
        ask_pint=False,
    ),
    "temperature difference": Kind("K", _scales({"K|kelvin|degC": 1, "degF|degR": 5 / 9}), ask_pint=False),
    "pressure": Kind("Pa", _scales(_PRESSURES)),
    "pressure difference": Kind("Pa", _scales(_PRESSURES)),
    "ratio": Kind("", _scales({"-|1|kg/kg|g/g|lb/lb|:1|ratio": 1, _PERCENT: 0.01}), ask_pint=False),
    "fraction": Kind(
        "",
        _scales({"-|1|fraction|frac": 1, _PERCENT: 0.01, "‰": 1e-3, "ppm": 1e-6, "ppb": 1e-9}),
        ask_pint=False,
    ),
    "humidity ratio": Kind(
        "kg/kg", _scales({"kg/kg|lb/lb|g/g|-": 1, "g/kg": 1e-3, "gr/lb|grains/lb": 1 / 7000}), ask_pint=False
    ),
    "relative humidity": Kind("", _scales({"%RH|RH|RH%|%rF|%HR|" + _PERCENT: 0.01}), ask_pint=False),
    "energy per mass": Kind(
        "J/kg", _scales({"J/kg": 1, "kJ/kg|J/g": 1e3, "MJ/kg|kJ/g|GJ/t|MJkg-1|MJkg": 1e6})
    ),
    "energy per mole": Kind("J/mol", _scales({"J/mol|kJ/kmol": 1, "kJ/mol|MJ/kmol": 1e3})),
    "energy per normal volume": Kind(
        "J/Nm3",
        _scales({"J/Nm3": 1, "kJ/Nm3": 1e3, "MJ/Nm3": 1e6, "kWh/Nm3": 3.6e6, "kcal/Nm3": 4184}),
    ),
    "energy per volume": Kind("J/m3", {}),
    "normal volume per mass": Kind("Nm3/kg", {}),
    "mass per normal volume": Kind("kg/Nm3", {}),
    "volume per mass": Kind("m3/kg", {}),
    "volume per mole": Kind("m3/mol", {}),
    "energy": Kind("J", _scales({"J": 1, "kJ": 1e3, "MJ": 1e6})),
    "heat capacity per mass": Kind("J/kg/K", _scales({"J/kg/K|J/kgK": 1, "kJ/kg/K|kJ/kgK": 1e3})),
    "heat capacity per mole": Kind("J/mol/K", _scales({"J/mol/K|J/molK|kJ/kmol/K|kJ/kmolK": 1})),
    "molar mass": Kind("kg/mol", _scales({"kg/mol": 1, "g/mol|kg/kmol|lb/lbmol": 1e-3})),
    "density": Kind("kg/m3", _scales({"kg/m3": 1, "kg/L|g/cm3": 1e3})),
    "mass flow": Kind("kg/s", _scales({"kg/s": 1, "kg/h": 1 / 3600, "t/h": 1 / 3.6})),
    "mole flow": Kind("mol/s", _scales({"mol/s": 1, "kmol/s": 1e3, "kmol/h": 1 / 3.6})),
    "volume flow": Kind("m3/s", _scales({"m3/s": 1, "L/s": 1e-3, "L/h": 1e-3 / 3600, "m3/h": 1 / 3600})),
    "normal volume flow": Kind("Nm3/s", _scales({"Nm3/s": 1, "Nm3/h": 1 / 3600})),
    "time": Kind("s", _scales({"s|sec": 1, "min": 60})),
    "rotation": Kind(
        "1/s",
        _scales({"1/s|Hz|rps": 1, "rpm|1/min|min-1|r/min|U/min|rev/min|tr/min": 1 / 60}),
        ask_pint=False,
    ),
    "torque": Kind("N*m", _scales({"N*m|N-m": 1})),
    "power": Kind("W", _scales({"W": 1, "kW": 1e3})),
    **{
        f"power on the {basis}": Kind(
            "W",
            _scales({f"{unit} {basis}|{unit} ({basis})": size for unit, size in _FIRING.items()}),
            ask_pint=False,
        )
        for basis in ("LHV", "HHV")
    },
}


@lru_cache(maxsize=4096)
def find_unit(spelling: str, kind: str, any_word: bool = True) -> Unit | None:
    """Return the conversion from `spelling` to SI, or None if it is not a unit of this kind.

    Without `any_word`, only words that we know count: pint would find a unit in many a heading.

    >>> find_unit("bar(g)", "pressure")[:2]
    (100000.0, 101325.0)
    """
    spelling = plain(spelling)
    if unit := _by_our_words(spelling, kind):
        if kind == "pressure" and re.search("h2o|w[cgs]|ce|aq", folded(spelling)):
            return unit._replace(
                caveat=f"{spelling} is read as an absolute pressure; write '{spelling} gauge' if it is not"
            )
        return unit
    based = _PRESSURE_BASE.fullmatch(spelling) if kind.startswith("pressure") else None
    if based and (unit := _by_our_words(based[1], kind)):
        is_gauge = not based[2].lower().startswith("a")
        if kind == "pressure":
            return unit._replace(offset=ATMOSPHERE) if is_gauge else unit
        return unit if is_gauge else None  # the atmosphere drops out of a difference
    return unit_by_pint(spelling, kind) if any_word and _may_be_compound(spelling, kind) else None


def is_everyday_unit(spelling: str) -> bool:
    return any(folded(spelling) in _everyday(kind) for kind in KINDS)


def unit_by_pint(spelling: str, kind: str) -> Unit | None:
    found = by_pint_alone(spelling, KINDS[kind].si)
    return found and Unit(found[0], caveat=found[1])


def _by_our_words(spelling: str, kind: str) -> Unit | None:
    spelling = _CASED.sub(lambda word: _BY_CASE[word[1]], spelling)
    if unit := _everyday(kind).get(folded(spelling)):
        return unit
    found = by_known_words(spelling, KINDS[kind].si) if _may_be_compound(spelling, kind) else None
    return found and Unit(found[0], caveat=found[1])


def _may_be_compound(spelling: str, kind: str) -> bool:
    return KINDS[kind].ask_pint and not is_everyday_unit(spelling)


def folded(spelling: str) -> str:
    return re.sub(r"degrees?|deg|[°\s()\[\]*·.^_]", "", spelling.casefold())


@cache
def _everyday(kind: str) -> dict[str, Unit]:
    return {folded(name): unit for name, unit in KINDS[kind].everyday.items()}


def by_known_words(spelling: str, si: str) -> tuple[float, str] | None:
    """Return the factor to `si` and its caveat, if every word is known. All after a slash divides.

    >>> by_known_words("kJ/kg-K", "J/kg/K")
    (1000.0, '')
    """
    text = re.sub(r"\^|\*\*", "", spelling.casefold()).replace("m3(n)", "nm3")
    text = re.sub(r"°|deg(?:rees?)? ?", " ", re.sub(r"[ _]per[ _]", "/", _RATES.get(text, text)))
    factors: list[str] = []
    caveats = []
    for place, part in enumerate(text.split("/")):
        for word in filter(None, re.split(r"[ ()*·.]|-(?!\d)", part)):
            term = _TERM.fullmatch(word)
            if not term or term[1] not in _WORDS or len(factors) > 5:
                return None
            meaning, caveat = _WORDS[term[1]]
            factors.append(f"({meaning})**({int(term[2] or 1) * (-1 if place else 1)})")
            caveats.append(caveat)
    if not factors:
        return None
    expression = "*".join(factors)
    scale = _in_si(expression, si) or (_in_si(f"{expression}*g_0", si) if si in _WEIGHED else None)
    return (scale, "; ".join(filter(None, caveats))) if scale else None


def by_pint_alone(spelling: str, si: str) -> tuple[float, str] | None:
    """Return the factor to `si` by pint's own meaning of the words, and a caveat that states it."""
    if len(spelling) > 40 or not _HARMLESS.fullmatch(spelling):
        return None
    if any(_WORDS.get(word, ("", ""))[1] for word in re.findall("[a-z]+", spelling.casefold())):
        return None
    scale = _in_si(spelling, si)
    return (scale, f"{spelling} is read as {scale:.6g} {si}") if scale else None


def _in_si(expression: str, si: str) -> float | None:
    registry = _registry()
    try:
        return float(registry.parse_expression(_powers(expression)).m_as(_powers(si)))
    except Exception:  # pint raises parser, lookup and dimension errors of many types
        return None


def _powers(spelling: str) -> str:
    return re.sub(r"(?<=[a-zK])(?<!Nm)(?<!\de)(-?[1-4])\b", r"**\1", spelling)


@cache
def _registry() -> Any:
    try:
        import pint

        registry: Any = pint.UnitRegistry()
    except Exception as error:  # an old pint fails in many ways beside newer packages
        raise InputError(
            f"this unit needs the package pint, which failed to load ({type(error).__name__}: {error}). "
            'Run: pip install --upgrade "pint>=0.24.4"'
        ) from None
    registry.define("Nm3 = [normal_volume]")
    registry.define("scf = 0.028316846592 * 491.67 / 519.67 * Nm3")
    return registry
