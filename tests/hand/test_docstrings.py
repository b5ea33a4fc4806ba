"""Each hand formula and flame method must have a docstring like the entry of a textbook."""

import inspect
import re
from importlib import import_module

import pytest
from numpydoc.docscrape import NumpyDocString

from combcompare.adapters.registry import HAND_MODULES
from combcompare.fuels import correlations, ultimate
from combcompare.hand import (
    air_and_flue_gas,
    engine_bench,
    exergy,
    exhaust_formulas,
    heating_values,
    reaction_heats,
    siegert,
)
from combcompare.hand.flames import complete, cooling
from combcompare.thermo import water


def public_members(owner, module_name):
    """Return the public functions and classes that a module or a class defines itself."""
    return [
        member
        for name, member in vars(owner).items()
        if not name.startswith("_") and callable(member) and member.__module__ == module_name
    ]


def flame_methods():
    return [import_module(f"combcompare.hand.flames.{name}").METHOD.function for name in HAND_MODULES]


FORMULA_MODULES = (
    ultimate,
    correlations,
    water,
    heating_values,
    air_and_flue_gas,
    reaction_heats,
    exhaust_formulas,
    engine_bench,
    siegert,
    exergy,
)
MEMBERS = [member for module in FORMULA_MODULES for member in public_members(module, module.__name__)]
CLASSES = [*filter(inspect.isclass, MEMBERS)]
FORMULAS = [
    *filter(inspect.isfunction, MEMBERS),
    *(method for owner in CLASSES for method in public_members(owner, owner.__module__)),
]
FLAME_PHYSICS = [
    *flame_methods(),
    complete.Closure.products,
    complete.burn,
    complete.products_at,
    complete.gives_heat,
    cooling.exact_surplus,
    cooling.latent_heat,
    cooling.solve_cooled,
]


def name_of(member):
    return member.__qualname__


@pytest.mark.parametrize("function", [*FORMULAS, *FLAME_PHYSICS], ids=name_of)
def test_a_function_gives_its_parameters_result_equation_and_source(function):
    sections = NumpyDocString(inspect.getdoc(function))
    parameters = [name for name in inspect.signature(function).parameters if name != "self"]
    notes, references = "\n".join(sections["Notes"]), "\n".join(sections["References"])

    assert len(sections["Summary"]) == 1
    assert [entry.name for entry in sections["Parameters"]] == parameters
    assert sections["Returns"]
    assert all(entry.desc for entry in (*sections["Parameters"], *sections["Returns"]))
    assert ".. math::" in notes
    assert references
    assert set(re.findall(r"\[(\d+)\]_", notes)) == set(re.findall(r"\.\. \[(\d+)\]", references))
    if function in FORMULAS:
        assert any(line.startswith(">>>") for line in sections["Examples"])


@pytest.mark.parametrize("owner", [*CLASSES, complete.Closure], ids=name_of)
def test_a_class_describes_each_of_its_attributes(owner):
    attributes = NumpyDocString(inspect.getdoc(owner))["Attributes"]

    assert [entry.name for entry in attributes] == [*inspect.signature(owner).parameters]
    assert all(entry.desc for entry in attributes)
