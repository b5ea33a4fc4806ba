"""The two sets of data that come with the package.

The scripts in mechanisms/ write them in one layout, with every value as JSON. Reading just that is many
times quicker than parsing YAML, and needs no Cantera. A test holds the result to Cantera's own reading.
"""

import hashlib
import json
import re
from functools import cache

from combcompare.resources import MECHANISMS
from combcompare.thermo.data import ThermoData
from combcompare.thermo.identity import CONDENSED_NAME
from combcompare.thermo.species import COEFFICIENTS, Species, atom_vector

DEFAULT, GLENN = "nasa", "glenn"
_ENTRY = re.compile(
    r'- name: (".*")\n  composition: (.*)\n  thermo:\n.*\n    reference-pressure: 1 bar\n'
    r"    temperature-ranges: (.*)\n    data:\n    - (.*(?:\n    - .*)*)"
)


@cache
def default_thermo() -> ThermoData:
    text = (MECHANISMS / "species.yaml").read_text(encoding="utf-8")
    species = _species_in(text)
    return ThermoData(
        DEFAULT,
        "NASA TM-4513 (McBride, Gordon and Reno, 1993), reference pressure 1 bar",
        hashlib.sha256(text.encode()).hexdigest(),
        tuple(member for member in species if not CONDENSED_NAME.fullmatch(member.name)),
        {member.name: member for member in species},
    )


@cache
def glenn_thermo() -> ThermoData:
    text = (MECHANISMS / "glenn.yaml").read_text(encoding="utf-8")
    gases, others = map(_species_in, text.split("\nothers:"))
    return ThermoData(
        GLENN,
        "NASA Glenn (McBride, Zehe and Gordon, 2002), reference pressure 1 bar",
        hashlib.sha256(text.encode()).hexdigest(),
        tuple(gases),
        {member.name: member for member in (*gases, *others)},
    )


def _species_in(text: str) -> list[Species]:
    entries = ",".join("[{},{},{},[{}]]".format(*values) for values in _ENTRY.findall(text))
    return [_species(*entry) for entry in json.loads("[" + entries.replace("\n    -", ",") + "]")]


def _species(
    name: str, composition: dict[str, float], edges: list[float], rows: list[list[float]]
) -> Species:
    if edges[-2] == edges[-1]:  # a single range, written as two
        edges, rows = edges[:-1], rows[:-1]
    padded = [[0.0] * (COEFFICIENTS - len(row)) + row for row in rows]
    return Species.from_polynomials(name, atom_vector(composition), edges, padded)
