"""Methods and causes in words. Their identifiers are for the command line and for the tables of programs."""

from combcompare.adapters.registry import DESCRIBED, known_causes
from combcompare.common.document import listed


def method_in_words(name: str) -> str:
    """Return a method as a sentence names it. Options stay as they are typed, and so does a user's own name.

    >>> method_in_words("enthalpy-balance"), method_in_words("constant-cp(cp_at=1200 K)")
    ('the enthalpy balance', 'the constant-cp method (cp_at=1200 K)')
    >>> method_in_words("my sheet")
    'my sheet'
    """
    kind, bracket, options = name.partition("(")
    if kind not in DESCRIBED:
        return name
    return f"{DESCRIBED[kind].words or f'the {kind} method'} {bracket}{options}".strip()


def method_as_subject(name: str) -> str:
    """Return a method as it opens a sentence. A user's own name is quoted, so that it may keep its case.

    >>> [method_as_subject(name) for name in ("enthalpy-balance", "your answer", "one_cp")]
    ['The enthalpy balance', 'Your answer', 'Your calculation “one_cp”']
    """
    words = method_in_words(name)
    if words != name or name.startswith("your "):
        return words[0].upper() + words[1:]
    return f"Your calculation “{name}”"


def description_of(name: str) -> str:
    """Return what one of our methods does, whatever its options. A user's own has no description."""
    kind = name.partition("(")[0]
    return DESCRIBED[kind].description if kind in DESCRIBED else ""


def cause_in_words(cause: str) -> str:
    """Return a cause of the error budget as a sentence names it. Causes that are merged have a + between.

    >>> cause_in_words("heat-capacity+dissociation")
    'the simplified heat capacity and dissociation'
    """
    known = known_causes()
    return listed(
        [(known[name].words if name in known else "") or name.replace("-", " ") for name in cause.split("+")]
    )


def cause_label(cause: str) -> str:
    """Return a cause as a table's row or a figure's legend names it.

    >>> cause_label("heat-capacity")
    'simplified heat capacity'
    """
    return cause_in_words(cause).removeprefix("the ")
