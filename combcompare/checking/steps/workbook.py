"""Reads a workbook's working: the named steps, the cells that we recognise, and the cell to change."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from combcompare.adapters.protocol import Batch, Method
from combcompare.analysis.dimensions import thinned
from combcompare.calculators.steps.values import OurValues
from combcompare.cases.kinds import compared_in
from combcompare.checking.diagnosis.candidates import is_rich
from combcompare.checking.mending.edits import LOSS
from combcompare.checking.mending.mended import mended
from combcompare.checking.mending.search import FEWEST_CASES, find_edit
from combcompare.checking.steps.agreement import agrees
from combcompare.checking.steps.cells import MOST_CELLS, Sheet, cell_values
from combcompare.checking.steps.comparison import ComparedStep, Read, compare_steps, own_values, step_rows
from combcompare.checking.steps.findings import Doubt, Working
from combcompare.checking.steps.named import Step
from combcompare.checking.steps.recognition import Form, where_track_is_lost
from combcompare.checking.workbook.adapter import WorkbookAdapter
from combcompare.checking.workbook.cells import Cell
from combcompare.checking.workbook.child_process import Stopped
from combcompare.errors import InputError
from combcompare.study.study import Study

_CASES_READ = 12


_Named = Sequence[tuple[Cell | None, ComparedStep]]


def read_workbook(
    study: Study, method: Method, steps: Sequence[Step], cases: np.ndarray, batch: Batch, theirs: np.ndarray
) -> Read:
    """Return all that a workbook's cells show, or as much as was found before a limit stopped it."""
    adapter, read = method.adapter, Read()
    assert isinstance(adapter, WorkbookAdapter)
    # Many sheets are right only while there is enough oxygen, so rich cases are used only if need be.
    lean = ~is_rich(batch)
    usable = np.flatnonzero(lean) if lean.sum() >= FEWEST_CASES else np.arange(len(batch))
    few = np.sort(thinned(usable[np.argsort(theirs[usable], kind="stable")], _CASES_READ))
    try:
        sheet = Sheet(adapter, batch.take(few), theirs[few])
        named = _in_order(_named_steps(study, adapter, steps), sheet)
        read = Read(Working(steps=[one.finding for _, one in named]), [one.rows for _, one in named])
        forms = _recognised(read, sheet, named, batch.take(usable))
        workbooks = [one.name for one in study.methods if isinstance(one.adapter, WorkbookAdapter)]
        stem = "mended" if method.name == workbooks[0] else f"mended-{workbooks.index(method.name) + 1}"
        marked = _seek_edit(read, method, sheet, batch, theirs, stem)
        _follow_chain(read, sheet, named, forms, marked)
        read.working = replace(read.working, chain_case=int(cases[few[sheet.shown_case]]))
    except Stopped as why:
        read.working = replace(read.working, stopped=f"Reading the cells stopped early: {why}.")
    return read


def _named_steps(study: Study, adapter: WorkbookAdapter, steps: Sequence[Step]) -> _Named:
    typed = [step for step in steps if not step.place]
    cells = [seen.cell for seen in adapter.audit.steps]

    def values(batch: Batch) -> list[np.ndarray]:
        found = cell_values(adapter, batch, cells)
        in_si = (
            found[cell] * one.unit.scale + one.unit.offset
            for cell, one in zip(cells, adapter.steps, strict=True)
        )
        return [*in_si, *(own_values(step, batch) for step in typed)]

    compared = compare_steps([*adapter.steps, *typed], study.source, values)
    return list(zip([*cells, *[None] * len(typed)], compared, strict=True))


def _recognised(read: Read, sheet: Sheet, named: _Named, batch: Batch) -> dict[Cell, Form]:
    """Return the cells that we recognise in all of `batch` too, and add their rows to steps.csv."""
    ours, forms = OurValues.of(batch), {}
    unnamed = [cell for cell in sheet.cleared if cell not in dict(named)]
    for cell, values in cell_values(sheet.adapter, batch, unnamed).items():
        form = sheet.cleared[cell]
        yours, quantity = form.in_si(values, ours), form.quantity
        if (agree := agrees(quantity, yours, ours))[np.isfinite(yours)].all():
            forms[cell], exact = form, ours.exact(quantity)
            read.rows.append(
                step_rows(sheet.place(cell), quantity, batch.cases.id, yours, exact, agree, "us")
            )
    return forms


def _follow_chain(
    read: Read, sheet: Sheet, named: _Named, forms: dict[Cell, Form], marked: set[Cell]
) -> None:
    """Add the chain of cells, and the quantities in it that are right."""
    steps = {cell: one.step for cell, one in named if cell}
    forms = forms | {cell: Form(step.quantity, step.spelling, *step.unit[:2]) for cell, step in steps.items()}
    astray = {cell for cell, one in named if cell and one.finding.differing}
    right = forms.keys() - astray
    read.cleared = [forms[cell].quantity for cell in sheet.feeding if cell in right]
    read.cleared += [one.step.quantity for cell, one in named if not (cell or one.finding.differing)]
    formulas = {node.cell for node in sheet.nodes if node.feeds_answer and node.formula} & sheet.values.keys()
    lost = where_track_is_lost(sheet.nodes, right)
    cut = f"Only the first {MOST_CELLS:,} cells were compared with ours." if sheet.is_cut_short else ""
    read.working = replace(
        read.working,
        chain=sheet.chain(forms, astray, {*marked, *(lost or ())}),
        formulas=len(formulas),
        recognised=len(right & formulas),
        lost=lost and (sheet.place(lost[0]), sheet.place(lost[1])),
        stopped=f"{cut} {read.working.stopped}".strip(),
    )


def _in_order(named: _Named, sheet: Sheet) -> _Named:
    """Sort the steps by their usual stage, but never put a cell before one that it is worked out from."""
    rests_on: dict[Cell | None, set[Cell]] = {}
    cells = {cell for cell, _ in named}
    for node in sheet.nodes:
        rests_on[node.cell] = {c for one in node.reads for c in (*rests_on.get(one, ()), one) if c in cells}
    waiting, ordered = sorted(named, key=lambda pair: pair[1].step.quantity.stage), []
    while waiting:
        later = {cell for cell, _ in waiting}
        free = (n for n, (cell, _) in enumerate(waiting) if not rests_on.get(cell, set()) & (later - {cell}))
        ordered.append(waiting.pop(next(free, 0)))
    return ordered


def _seek_edit(
    read: Read, method: Method, sheet: Sheet, batch: Batch, theirs: np.ndarray, stem: str
) -> set[Cell]:
    """Add the cell to change, or what is said in its place. Return any cell that this names."""
    if len(set(sheet.rows)) < FEWEST_CASES:
        read.working = replace(read.working, has_too_few_cases=True)
        return set()
    named, doubt, stopped = find_edit(sheet)
    if stopped:
        said = f"The search for a cell to change stopped early, so none is named: {stopped}."
        read.working = replace(read.working, stopped=said)
    elif named:
        try:
            read.mended = mended(method, sheet, named, batch, theirs, stem)
        except InputError as error:  # such as an input that the edit cuts off from the answer
            said = "No cell is named, because the copy with the most likely change failed: " + error.message
            read.working = replace(read.working, stopped=said)
        read.working = replace(read.working, change=read.mended and read.mended.change)
    elif doubt and (LOSS not in doubt.edit.reasons or compared_in(batch.cases)[0].is_solved_for):
        edit = doubt.edit
        label = next(node.seen.label for node in sheet.nodes if node.cell == edit.cell)
        instead = None if LOSS in edit.reasons else edit.new
        found = Doubt(sheet.place(edit.cell), label, edit.old or 0.0, doubt.follows, instead)
        read.working = replace(read.working, doubt=found)
        return {edit.cell}
    return {named.edit.cell} if named and read.mended else set()
