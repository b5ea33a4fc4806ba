"""Write species.yaml from the NASA files that Cantera ships: python mechanisms/build_species.py"""

import json
from pathlib import Path

import cantera as ct

ELEMENTS = ("C", "H", "O", "N", "S", "Ar", "He")
HEADER = """\
description: |-
  Species of C, H, O, N, S, Ar and He, written by build_species.py.
  Coefficients: B. J. McBride, S. Gordon and M. A. Reno, NASA TM-4513 (1993), by way of Cantera's
  nasa_gas.yaml and nasa_condensed.yaml. Each note is NASA's code for the source and date of the fit.
  NASA's entropies are for 1 bar, and Cantera assumes 1 atm unless told, so every species says so.
"""


def entry(species: ct.Species) -> str:
    thermo = species.thermo.input_data
    rows = "".join(f"    - {list(row)}\n" for row in thermo["data"])
    composition = ", ".join(f'"{element}": {count:g}' for element, count in species.composition.items())
    # Names are quoted: NO is false in YAML 1.1, and many hold commas.
    text = (
        f"- name: {json.dumps(species.name)}\n"
        f"  composition: {{{composition}}}\n"
        f"  thermo:\n"
        f"    model: {thermo['model']}\n"
        f"    reference-pressure: 1 bar\n"
        f"    temperature-ranges: {list(thermo['temperature-ranges'])}\n"
        f"    data:\n{rows}"
        f"    note: {json.dumps(thermo.get('note', ''))}\n"
    )
    if species.name == "C(gr)":
        text += "  equation-of-state: {model: constant-volume, density: 2.16 g/cm^3}\n"
    return text


def build() -> str:
    gases, condensed = (
        [species for species in ct.Species.list_from_file(file) if set(species.composition) <= set(ELEMENTS)]
        for file in ("nasa_gas.yaml", "nasa_condensed.yaml")
    )
    names = "".join(f"  - {json.dumps(species.name)}\n" for species in gases)
    phases = (
        f"phases:\n- name: gas\n  thermo: ideal-gas\n  species:\n{names}"
        '- name: graphite\n  thermo: fixed-stoichiometry\n  species: ["C(gr)"]\n'
    )
    return f"{HEADER}\n{phases}\nspecies:\n" + "".join(map(entry, gases + condensed))


if __name__ == "__main__":
    Path(__file__).with_name("species.yaml").write_text(build(), encoding="utf-8")
