"""The likely inputs and answers of a workbook, judged by their labels, their units and what they do."""

import re
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from combcompare.checking.workbook.audit import Seen
from combcompare.checking.workbook.behaviour import FLAME, Behaviour, Finding, in_table
from combcompare.checking.workbook.cells import Cell, is_number
from combcompare.checking.workbook.child_process import Child, workbook_file
from combcompare.checking.workbook.fields import FIELDS, unit_shown
from combcompare.errors import InputError, located
from combcompare.fields import CASE, MIXTURE_FIELDS, OWN_ANSWER, OWN_EITHER, OWN_HEAT
from combcompare.inputs.tables.file import TableFile
from combcompare.messages import using
from combcompare.options import flag_of

_MOST_ANSWERS, _MOST_UNNAMED, _MOST_RESIDUALS = 5, 8, 12
_FLAME = re.compile(r"flam|adiab|\bt[_ ]?ad\b|\baft\b", re.IGNORECASE)
_HEAT = re.compile(r"heat (given|transfer|out|released|removed|to )|useful heat|duty|^q\b", re.IGNORECASE)
_TEMPERATURE = re.compile(r"temp|^t\b(?!/)|^t_", re.IGNORECASE)
_AIR = re.compile(r"\bair\b|preheat", re.IGNORECASE)
_STACK = re.compile(r"stack|flue|exhaust|exit gas|abgas|fum[ée]e|humos|fumi\b", re.IGNORECASE)
_HIGHER = re.compile(r"\b(hhv|gcv|hcv|pcs|h[so])\b|gross|higher|brennwert|sup[ée]rie?u?o?r", re.IGNORECASE)
_LOWER = re.compile(r"\b(lhv|ncv|lcv|pci|h[iu]|net)\b|lower|heizwert|inf[ée]rie?u?o?r", re.IGNORECASE)
# The answers that are no flame temperature, by the words of a label. The first that matches is taken.
_QUANTITIES = {
    "efficiency_lhv": r"effici|wirkungsgrad|rend[ei]m|кпд|^η\w*\b(?!\))",
    "stack_loss_lhv": r"(stack|flue|exhaust).*loss|loss.*(stack|flue|exhaust)|abgasverlust",
    "air_stoich": r"(stoich|theor|minim).*\bair\b|\bair\b.*(stoich|theor|minim)|mindestluft",
    "flue_dry": r"dry.*(flue|exhaust)|(flue|exhaust).*dry",
    "flue_wet": r"(flue|exhaust) ?gas|abgas(menge|volumen|masse)",
    "air_supplied": r"\bair\b|luftmenge|luftbedarf",
    "lhv": r"\b([lh]hv|[ngl]cv|pc[is])\b|heating value|calorific|heizwert|brennwert",
}
_RANKS = {"efficiency": 4, "stack": 3}  # a label's worth, where that of a flame temperature is 4 and more
_BASES = {
    "mass": r"kg/kg|lb/lb|([km]?j|k?cal)/kg|btu/lb",
    "volume": r"n?m3n?/kg",
    "per_volume": r"n?m3n?/n?m3n?|k?mol/k?mol",
    "mole": r"[km]?j/k?mol",
    "normal_volume": r"([km]?j|kwh|kcal)/n?m3n?",
}
_BY_LABEL = "its label"
_CONDITIONS = FIELDS[: FIELDS.index("id")]


class Candidate(NamedTuple):
    """A cell that may be an input or an answer.

    `meaning` is an input's field, or the quantity of an answer that is no flame temperature or heat.
    `feeds` is whether it leads to the answer, and `why` says how it was guessed.
    """

    cell: str
    label: str
    value: float | str | None
    unit: str
    meaning: str = ""
    feeds: bool = True
    why: str = ""


@dataclass(frozen=True)
class Survey:
    """Holds the likely inputs and answers of a workbook.

    The most likely come first. `residual` is the first answer's, if Goal Seek seems to find that.

    `residuals` are the formulas nearest to zero, after that one. `names` are the defined ones, by cell.
    """

    file: str
    inputs: list[Candidate]
    answers: list[Candidate]
    residual: str | None
    residuals: list[Candidate]
    names: dict[str, str]

    @property
    def likely_inputs(self) -> list[Candidate]:
        """For each field, the first cell that seems to hold it."""
        first: dict[str, Candidate] = {}
        for each in self.inputs:
            if each.meaning and each.feeds:
                first.setdefault(each.meaning, each)
        return list(first.values())

    @property
    def guesses(self) -> tuple[dict[str, str], str, str | None]:
        """Our guesses for the options `cells`, `answer` and `residual`."""
        cells = {one.cell: _with_unit(one.meaning, one.unit) for one in self.likely_inputs}
        answers = (_with_unit(f"{one.cell}={one.meaning}".rstrip("="), one.unit) for one in self.answers)
        return cells, next(answers, ""), self.residual

    @property
    def flags(self) -> list[str]:
        """The options that name the guessed cells, as they are typed on the command line."""
        cells, answer, residual = self.guesses
        pairs = [
            *(("cells", f"{cell}={field}") for cell, field in cells.items()),
            ("answer", answer),
            ("residual", residual),
        ]
        return [word for name, value in pairs if value for word in (flag_of(name), value)]


def survey(workbook: str | PathLike[str] | TableFile) -> Survey:
    """Open a workbook, and guess which cells are its inputs and its answers."""
    file, child = workbook_file(workbook, Path()), Child()
    try:
        with located(file.name):
            child.prepare("open", file.data)
            cells, formulas, varied = child.prepare("cells")
            names = child.prepare("names")
            cells = [seen._replace(label=seen.label or names.get(seen.cell, "")) for seen in cells]
            if not formulas:
                raise InputError(
                    "holds no formulas. If it lists your results, name them " + using("own_columns") + "."
                )
            found = {each.answer.cell: each for each in child.prepare("behaviours")}
            scored = [
                (*_as_answer(s, s.cell in formulas, s.cell in varied, found.get(s.cell)), s) for s in cells
            ]
            least = 2 if any(score > 1 for score, *_ in scored) else 1  # 1 is any formula of the right size
            answers = [
                (one, s.cell) for score, one, s in sorted(scored, key=lambda x: -x[0]) if score >= least
            ]
            end = answers[0][1] if answers else None
            feeding, residual = child.prepare("feeding", end) if end else (set(), None)
    finally:
        child.close()
    one_sheet = len({seen.cell.sheet for seen in cells}) == 1

    def place(cell: Cell) -> str:
        return cell.address if one_sheet else f"{cell.sheet}!{cell.address}"

    # Of a look-up table, only the first row has labels, and it holds data rather than inputs.
    numbers = {seen.cell for seen in cells if seen.cell not in formulas and is_number(seen.value)}
    typed = {s.cell: s for s in cells if s.cell not in formulas and s.cell != end}
    by_label = {
        cell: _as_input(seen, place(cell), cell in feeding or not answers, names.get(cell, ""))
        for cell, seen in typed.items()
        if seen.label and (cell.beside(0, -1) in numbers or not in_table(cell, numbers))
    }
    if behaviour := found.get(end):
        residual = behaviour.residual or residual
        for finding in _inputs_by_behaviour(behaviour, by_label):
            if finding.meaning == "T_oxidizer":  # then a bare T is something else, such as a reference
                by_label = {
                    c: one._replace(meaning="") if one.meaning == "T" and c != finding.cell else one
                    for c, one in by_label.items()
                }
            by_label[finding.cell] = _as_found(typed[finding.cell], place(finding.cell), finding, by_label)
    inputs = [c for c in by_label.values() if (c.meaning and (c.feeds or is_number(c.value))) or _is_other(c)]
    inputs.sort(key=lambda c: (not c.meaning, not c.feeds, not c.unit))
    sums = [s for s in cells if s.cell in formulas and is_number(s.value) and (s.label or s.cell == residual)]
    sums.sort(key=lambda seen: (seen.cell != residual, abs(seen.value)))
    return Survey(
        file=file.name if isinstance(workbook, TableFile) else str(workbook),
        inputs=inputs[: sum(bool(c.meaning) for c in inputs) + _MOST_UNNAMED],
        answers=[one._replace(cell=place(cell)) for one, cell in answers[:_MOST_ANSWERS]],
        residual=residual and place(residual),
        residuals=[Candidate(place(s.cell), s.label, s.value, s.beside[:12]) for s in sums[:_MOST_RESIDUALS]],
        names={place(cell): name for cell, name in names.items()},
    )


def inlets_of(child: Child, answer: Cell) -> list[Candidate]:
    """Return the typed cells that feed the answer and seem to hold an inlet temperature."""
    cells, formulas, _ = child.prepare("cells")
    feeding, _ = child.prepare("feeding", answer)
    typed = (seen for seen in cells if seen.cell in feeding and seen.cell not in formulas and seen.label)
    numbers = {seen.cell for seen in cells if is_number(seen.value)}
    inputs = (_as_input(seen, str(seen.cell), True, "") for seen in typed if not in_table(seen.cell, numbers))
    return [one for one in inputs if one.meaning in ("T", "T_fuel", "T_oxidizer") and one.unit]


def _is_other(candidate: Candidate) -> bool:
    return candidate.feeds and is_number(candidate.value)


def _as_answer(
    seen: Seen, is_formula: bool, is_varied: bool, found: Behaviour | None
) -> tuple[float, Candidate]:
    """Return how much a cell looks like an answer, and the answer that it would be."""
    score: float = _promise(seen, is_formula, is_varied)
    meaning, unit = FLAME, unit_shown(seen, OWN_EITHER) if score or found else ""
    reasons = [_BY_LABEL if score > 1 else "its size"] if score else []
    if is_formula and score < 4 and (named := _quantity(seen)):
        meaning, unit = named
        score, reasons = _RANKS.get(meaning.partition("_")[0], 2), [_BY_LABEL]
    if found and (score < 2 or meaning.partition("_")[0] == found.answer.meaning.partition("_")[0]):
        if score < 2:
            meaning, unit = _quantity(seen, found.answer.meaning, found.answer.unit) or (FLAME, unit)
            score, reasons = max(score, _RANKS.get(meaning.partition("_")[0], 0) / 4), []
        elif meaning.startswith("efficiency"):
            meaning, unit = _quantity(seen, found.answer.meaning) or (meaning, unit)
        note = _unit_note(unit, found.answer.unit) if meaning == FLAME else ""
        note = (
            "; the basis of its heating value is a guess"
            if meaning.startswith("eff") and not (_HIGHER.search(seen.label) or _LOWER.search(seen.label))
            else note
        )
        note = "; no unit is shown, so kg/kg is a guess" if meaning.endswith("_mass") and not unit else note
        unit = unit or found.answer.unit
        score += (4 if meaning.partition("_")[0] in (FLAME, *_RANKS) else 2) + found.is_last / 2
        reasons.append(found.answer.why + note)
    value = 100 * seen.value if seen.percent and unit == "%" else seen.value
    return score, Candidate("", seen.label, value, unit, meaning, why="; ".join(reasons))


def _quantity(seen: Seen, quantity: str | None = None, unit: str = "") -> tuple[str, str] | None:
    """Return the full name and the unit of an answer that is no flame temperature, or None if this is none.

    `quantity` is what its behaviour shows it to be. Without that, its label must say.
    """
    if not is_number(seen.value) or seen.value <= 0 or quantity == FLAME:
        return None
    named = (name for name, words in _QUANTITIES.items() if re.search(words, seen.label, re.IGNORECASE))
    name = quantity or next(named, "")
    if name.startswith(tuple(_RANKS)):
        if name.startswith("efficiency") and (_HIGHER.search(seen.label) or _LOWER.search(seen.label)):
            name = "efficiency_hhv" if _HIGHER.search(seen.label) else "efficiency_lhv"
        is_share = seen.value < 115 and not _basis(seen)[0] and "W" not in seen.beside
        return (name, "%" if seen.percent or seen.value > 1.15 else unit) if is_share else None
    basis, unit = _basis(seen)
    is_energy = bool(re.search(r"(?i)j|cal|btu|wh", unit))
    if is_energy and (name == "lhv" or _HIGHER.search(seen.label) or _LOWER.search(seen.label)):
        return f"{'hhv' if _HIGHER.search(seen.label) else 'lhv'}_{basis}", unit
    if name and name != "lhv" and not is_energy and (basis or quantity):
        return f"{name}_{basis or 'mass'}", unit
    return None


def _basis(seen: Seen) -> tuple[str, str]:
    """Return what an amount is counted per, as in a quantity's name, and its unit as the sheet writes it."""
    words = re.split(r"[\s\[\](),]+", f"{seen.beside} {seen.label}".replace("³", "3"))
    units = (
        (basis, word) for word in words for basis, unit in _BASES.items() if re.fullmatch(unit, word.lower())
    )
    return next(units, ("", ""))


def _inputs_by_behaviour(behaviour: Behaviour, by_label: dict[Cell, Candidate]) -> list[Finding]:
    """Return the inputs that behaviour shows. A label decides among cells that behave alike."""
    labelled = {cell: one.meaning for cell, one in by_label.items() if one.meaning and one.feeds}
    mixtures = [each for each in behaviour.mixtures if labelled.get(each.cell) in MIXTURE_FIELDS]
    mixtures.sort(key=lambda each: each.meaning != labelled[each.cell])
    if not mixtures and not set(labelled.values()) & set(MIXTURE_FIELDS):
        mixtures = behaviour.mixtures
    temperatures = [
        each
        for each in behaviour.temperatures
        if labelled.get(each.cell) == each.meaning or each.meaning not in labelled.values()
    ]
    return mixtures[:1] + temperatures


def _as_found(seen: Seen, place: str, finding: Finding, by_label: dict[Cell, Candidate]) -> Candidate:
    labelled = by_label[seen.cell].meaning if seen.cell in by_label else ""
    inlets = ("T", "T_fuel", "T_oxidizer")
    meaning = labelled if labelled in inlets and finding.meaning in inlets else finding.meaning
    unit = "%" if seen.percent else finding.unit
    why = f"{_BY_LABEL}; {finding.why}" if labelled == meaning else finding.why
    if meaning not in MIXTURE_FIELDS:
        shown = unit_shown(seen, OWN_ANSWER)
        unit, why = shown or unit, why + _unit_note(shown, unit)
    return Candidate(place, seen.label, seen.value * (100 if seen.percent else 1), unit, meaning, why=why)


def _unit_note(shown: str, guessed: str) -> str:
    if shown:
        return ""
    return "; its unit is guessed from the numbers" if guessed else "; add its unit in brackets"


def _promise(seen: Seen, is_formula: bool, is_varied: bool) -> int:
    """Return a score for how much a cell looks like a flame temperature, or a heat given off."""
    if is_formula and is_number(seen.value) and _HEAT.search(seen.label) and unit_shown(seen, OWN_HEAT):
        return 4
    if not is_number(seen.value) or not 500 < seen.value < 7000:
        return 0
    named = 4 * bool(_FLAME.search(seen.label)) + 4 * is_varied
    hints = bool(_TEMPERATURE.search(seen.label)) + 2 * bool(unit_shown(seen, OWN_ANSWER))
    return named + hints + is_formula if named or is_formula else 0


def _as_input(seen: Seen, place: str, feeds: bool, name: str) -> Candidate:
    found = CASE.match(seen.label) or CASE.match(name)
    if not found and _STACK.search(seen.label) and unit_shown(seen, OWN_ANSWER):
        found = CASE.match("T_products")
    if not found and _AIR.search(seen.label) and unit_shown(seen, OWN_ANSWER):
        found = CASE.match("T_oxidizer")
    field = found[0] if found and found[0].name in _CONDITIONS else None
    if field is None or bool(field.measure) != is_number(seen.value):
        return Candidate(place, seen.label, seen.value, seen.beside[:12], feeds=feeds)
    unit = unit_shown(seen, field.measure) if field.measure else ""
    value = 100 * seen.value if seen.percent and unit == "%" else seen.value
    return Candidate(place, seen.label, value, unit, field.name, feeds, _BY_LABEL)


def _with_unit(text: str, unit: str) -> str:
    return f"{text} [{unit.replace('°', 'deg')}]" if unit else text
