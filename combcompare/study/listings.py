"""What there is to choose from: fuels, methods and bundled studies."""

import pandas as pd

from combcompare.adapters.protocol import REFERENCE
from combcompare.adapters.registry import DEFAULT_METHODS, HAND_METHODS, METHODS, registered_names
from combcompare.adapters.run import FRACTIONS
from combcompare.cases.columns.vocabulary import COMBUSTIBLES
from combcompare.fields import MIXTURE_FIELDS
from combcompare.fuels.library import catalogue
from combcompare.fuels.resolver import FuelBook
from combcompare.fuels.streams import heating_value
from combcompare.fuels.ultimate import BASES
from combcompare.study.schema import parse_study
from combcompare.study.study import bundled_studies
from combcompare.thermo.loading import NAMED, default_thermo


def fuels() -> pd.DataFrame:
    """Return a row for each fuel of the library."""
    book = FuelBook(default_thermo())
    entries = {
        name: entry for section in ("substances", "fuels") for name, entry in catalogue()[section].items()
    }
    rows = []
    for name, entry in entries.items():
        forms = {name: entry} | ({f"{name}(l)": entry["liquid"]} if "liquid" in entry else {})
        for spelling, data in forms.items():
            stream = book.stream(spelling)
            if stream.oxygen_demand > 1e-9:
                formula = stream.parts[0][0].formula if len(stream.parts) == 1 else "mixture"
                lhv = heating_value(stream, book.thermo, "lhv") / stream.molar_mass
                also = ", ".join(data.get("also", ()))
                rows.append((spelling, formula, stream.phase, lhv, also, data.get("source", "NASA")))
    return pd.DataFrame(rows, columns=["name", "formula", "phase", "lhv_mass", "also", "source"])


def methods() -> pd.DataFrame:
    """Return a row for each method, with its options."""
    rows = [
        (
            name,
            f"{entry.description} (default)" if name in DEFAULT_METHODS else entry.description,
            ", ".join(option.name for option in entry.options.fields),
        )
        for name, entry in METHODS.items()
    ]
    rows += [(name, "from another package", "") for name in registered_names() if name not in METHODS]
    return pd.DataFrame(rows, columns=["name", "description", "options"])


def studies() -> pd.DataFrame:
    """Return a row for each bundled study."""
    rows = [
        (name, parse_study(path.read_text(encoding="utf-8")).title)
        for name, path in bundled_studies().items()
    ]
    return pd.DataFrame(rows, columns=["name", "description"])


def quantities() -> pd.DataFrame:
    """Return the quantities that a step or an answer may be. Rarer gases are named in the same way."""
    from combcompare.calculators.steps.catalogue import FUEL, GASES, catalogue

    rare = set(GASES) - {"CO2", "H2O", "N2", "O2", "CO", "SO2"}
    common = (
        one for one in catalogue().values() if one.stage == FUEL or rare.isdisjoint(one.name.split("_"))
    )
    rows = [(one.name, one.words, one.dimension.si) for one in common]
    return pd.DataFrame(rows, columns=["name", "description", "SI unit"])


LISTINGS = {"fuels": fuels, "methods": methods, "studies": studies, "quantities": quantities}
LISTED_BY_DEFAULT = ("fuels", "methods", "studies")

# What a form may offer.
CHOICES = {
    "gases that burn": list(COMBUSTIBLES),
    "methods": [name for name in METHODS if name != REFERENCE],
    "hand methods": list(HAND_METHODS),
    "default methods": list(DEFAULT_METHODS),
    "data": list(NAMED),
    "bases": list(BASES),
    "mixture fields": list(MIXTURE_FIELDS),
    "species": list(FRACTIONS),
}
