"""Writes a correction as repair.py and as repair.xlsx."""

import io
import math
import re
import textwrap
from dataclasses import replace
from datetime import datetime
from typing import Any

from combcompare.analysis.dimensions import display_of
from combcompare.checking.correction.fit import MIXTURE, Formula, Input, OwnUnit, Repair, written
from combcompare.study.storage.writing import REPAIR_FILES

FILES = REPAIR_FILES  # its name in earlier releases
OWN_SHEET = "Your units"
IN_RANGE, OUT_OF_RANGE = "ok", "OUTSIDE THE RANGE"
_EXCEL_FUNCTIONS = {"log(": "LN(", "exp(": "EXP(", "sqrt(": "SQRT(", "abs(": "ABS("}
_ANSWER_ROW, _FIRST_INPUT_ROW = 3, 6


def python_source(repair: Repair, notes: str) -> str:
    """Return the text of repair.py."""
    about = textwrap.fill(notes, 100).replace("\\", "\\\\").replace('"', "'")
    names = [one.name for one in repair.inputs]
    unused = [f"{name}=None" for name in repair.shared if name.isidentifier() and name not in names]
    lines = [
        f'"""{about}\n"""\n',
        "import warnings",
        "from math import exp, log, sqrt\n",
        "RANGES = {",
        *(f"    {one.name!r}: ({one.low!r}, {one.high!r}),  # {one.unit or '-'}" for one in repair.inputs),
        "}\n\n",
        f"def corrected({', '.join([*names, *unused])}):",
        '    """The flame temperature in K, from the method\'s own, T. All in SI: K, Pa, and fractions."""',
        f"    for name, value in zip(RANGES, [{', '.join(names)}]):",
        "        low, high = RANGES[name]",
        "        if not low - 1e-9 * abs(low) <= value <= high + 1e-9 * abs(high):",
        '            warnings.warn(f"{name} = {value:g} is outside {low:g} to {high:g}", stacklevel=2)',
        *(f"    {symbol} = {written(template)}" for symbol, template in repair.used_definitions()),
    ]
    *lean, last = (written(side.formula.template()) for side in repair.sides)
    lines += [f"    if {MIXTURE} <= 1:\n        return {formula}" for formula in lean]
    lines.append(f"    return {last}\n")
    return "\n".join(lines if repair.is_si else [*lines, *_in_own_units(repair, unused)])


def _in_own_units(repair: Repair, unused: list[str]) -> list[str]:
    names, units = [one.name for one in repair.inputs], [repair.unit_of(one) for one in repair.inputs]
    said = ", ".join(f"{name} in {unit.name}" for name, unit in zip(names, units, strict=True) if unit.name)
    said = said.replace("\\", "\\\\").replace('"', "'")
    in_si = ", ".join(unit.to_si(name) for name, unit in zip(names, units, strict=True))
    return [
        f"\ndef corrected_in_own_units({', '.join([*names, *unused])}):",
        f'    """The same in your units: {said}. The result is in the unit of T."""',
        f"    return corrected({in_si}){_from_kelvins(units[0])}\n",
    ]


def _from_kelvins(unit: OwnUnit) -> str:
    return f" * {unit.factor:.12g}" * (unit.factor != 1) + f" - {-unit.offset:.12g}" * bool(unit.offset)


def meaning_of(repair: Repair, one: Input) -> str:
    """Say what an input of the formula is.

    Parameters
    ----------
    repair : Repair
        The correction, with the units that it is shown in.
    one : Input
        One of its inputs.

    Returns
    -------
    str
        A few words, which tell a fraction from a percentage.
    """
    if one.name == "T":
        return f"the flame temperature by {repair.method}, before the correction"
    display = display_of("T" if one.name == "T_inlet" else one.name)
    is_fraction = display.unit == "%" and repair.unit_of(one).is_si
    return display.title.replace("dry ", "") + (", as a fraction: 0.2 is 20 %" if is_fraction else "")


def workbook_bytes(repair: Repair, notes: str) -> bytes:
    """Return repair.xlsx.

    On the sheet Repair, in SI, the answer is B3, named T_corrected. The inputs run down from B6, T_method
    first. If the user's units are others, the file opens on a second sheet in those, whose names end in _own.
    """
    import xlsxwriter

    book = xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True})
    book.set_properties({"created": datetime(2000, 1, 1)})  # so that the same study gives the same bytes
    in_si = book.add_worksheet("Repair")
    _write_sheet(book, in_si, replace(repair, units={}), notes)
    if not repair.is_si:
        own = book.add_worksheet(OWN_SHEET)
        _write_sheet(book, own, repair, notes, "_own")
        in_si.write_string("A2", f"This sheet is in SI. The sheet '{OWN_SHEET}' does the same in your units.")
        own.write_string("A2", "This sheet is in your units. The sheet 'Repair' does the same in SI.")
        own.activate()
    book.close()
    return file.getvalue()


def _write_sheet(book: Any, sheet: Any, repair: Repair, notes: str, suffix: str = "") -> None:
    bold = book.add_format({"bold": True})
    typed = book.add_format({"bg_color": "#FFF2CC", "border": 1})
    place = sheet.name if sheet.name.isidentifier() else f"'{sheet.name}'"
    sheet.set_column("A:A", 26)
    sheet.set_column("B:F", 14)
    sheet.write_string("A1", f"A correction for {repair.method}", bold)
    sheet.write_row(
        f"A{_FIRST_INPUT_ROW - 1}", ["Input", "Value", "Unit", "From", "To", "Range", "What it is"], bold
    )
    cells, saved = {}, _saved_values(repair)
    for row, one in enumerate(repair.inputs, _FIRST_INPUT_ROW):
        cells[one.name] = f"B{row}"
        label = "T_method" if one.name == "T" else one.name
        unit = repair.unit_of(one)
        low, high, value = (x if unit.is_si else unit.of(x) for x in (one.low, one.high, saved[one.name]))
        sheet.write_row(f"A{row}", [label, None, unit.name or "-", low, high])
        sheet.write_number(f"B{row}", value, typed)
        sheet.write_string(f"G{row}", meaning_of(repair, one))
        inside = f"ISNUMBER(B{row}),B{row}>=D{row}-ABS(D{row})/10^9,B{row}<=E{row}+ABS(E{row})/10^9"
        sheet.write_formula(f"F{row}", f'=IF(AND({inside}),"{IN_RANGE}","{OUT_OF_RANGE}")', None, IN_RANGE)
        label += suffix
        like_an_address = re.fullmatch(r"[RC]|[A-Za-z]{1,3}\d+", label)
        book.define_name(f"{label}_" if like_an_address else label, f"={place}!$B${row}")
    flags = f"F{_FIRST_INPUT_ROW}:F{row}"
    sheet.write_string(f"A{row + 2}", "Working", bold)
    steps = repair.steps()
    for step_row, (symbol, template) in enumerate(steps, row + 3):
        sheet.write_string(f"A{step_row}", symbol)
        sheet.write_formula(f"B{step_row}", f"={_in_excel(template).format(**cells)}", None, saved[symbol])
        cells[symbol] = f"B{step_row}"
    split = len(repair.sides) > 1
    answer = "IF({f}<=1,{T_lean},{T_rich})".format(**cells) if split else f"B{step_row}"
    shown = saved["T_lean" if split and saved[MIXTURE] <= 1 else steps[-1][0]]
    sheet.write_row(
        f"A{_ANSWER_ROW}", ["Corrected temperature", None, repair.unit_of(repair.inputs[0]).name], bold
    )
    sheet.write_formula(
        f"B{_ANSWER_ROW}", f"={answer}", book.add_format({"bold": True, "num_format": "0.0"}), shown
    )
    verdict = f'=IF(COUNTIF({flags},"{IN_RANGE}")={len(repair.inputs)},"{IN_RANGE}","{OUT_OF_RANGE}")'
    sheet.write_formula(f"F{_ANSWER_ROW}", verdict, None, IN_RANGE)
    alarm = book.add_format({"font_color": "#C00000", "bold": True})
    sheet.conditional_format(
        f"F{_ANSWER_ROW}:F{row}",
        {"type": "cell", "criteria": "==", "value": f'"{OUT_OF_RANGE}"', "format": alarm},
    )
    book.define_name(f"T_corrected{suffix}", f"={place}!$B${_ANSWER_ROW}")
    for note_row, line in enumerate(textwrap.wrap(notes, 100), step_row + 2):
        sheet.write_string(f"A{note_row}", line)


def _in_excel(template: str) -> str:
    for ours, theirs in _EXCEL_FUNCTIONS.items():
        template = template.replace(ours, theirs)
    return template.replace(" ", "")


def _saved_values(repair: Repair) -> dict[str, float]:
    """Return the example's inputs and symbols in SI, and each side's result in the user's unit."""
    values, unit = dict(repair.example), repair.unit_of(repair.inputs[0])
    results = {f"T_{side.name or 'fit'}": _applied(side.formula, values) for side in repair.sides}
    return values | {name: T * unit.factor + unit.offset for name, T in results.items()}


def _applied(formula: Formula, values: dict[str, float]) -> float:
    plain, exponent = (
        sum(
            float(f"{value:.7g}") * math.prod(values[symbol] for symbol in symbols)
            for value, symbols in terms
        )
        for terms in (formula.plain, formula.exponent)
    )
    return values["T"] - plain - (formula.sign * math.exp(min(exponent, 700)) if formula.exponent else 0)
