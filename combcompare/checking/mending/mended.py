"""Makes the mended copy of a workbook, and runs that very file to confirm what is said of it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from combcompare.adapters.protocol import REFERENCE, Batch, Method
from combcompare.adapters.registry import make_method
from combcompare.adapters.run import run_method
from combcompare.calculators.steps.values import OurValues
from combcompare.cases.kinds import compared_in
from combcompare.checking.diagnosis.candidates import is_rich
from combcompare.checking.diagnosis.chance import root_mean_square
from combcompare.checking.mending.edited_copy import edited_copy
from combcompare.checking.mending.edits import CURVE, FROZEN, NEIGHBOUR, NEIGHBOURS, TWIN, UNUSED, Edit
from combcompare.checking.mending.numbers import typed
from combcompare.checking.mending.search import Proposal, plainest_of
from combcompare.checking.mending.targets import Target, kelvins_of, sound_targets
from combcompare.checking.mending.trials import FITS, answers_of_copy, results_with
from combcompare.checking.steps.cells import Sheet
from combcompare.checking.steps.findings import CellChange
from combcompare.inputs import limits
from combcompare.inputs.tables.file import TableFile

_WHY = {
    CURVE: "The entry then lies on the curve of its neighbours.",
    NEIGHBOURS: "The cell then has the form of its neighbours.",
    NEIGHBOUR: "The cell then has the form of its neighbour.",
    FROZEN: "A number was typed in place of the cell that holds it.",
    UNUSED: "It then reads a cell that did not reach the answer.",
}


class Mended(NamedTuple):
    """Holds the change of one cell, the workbook with that change, and the method that runs it."""

    change: CellChange
    file: TableFile
    method: Method


def mended(
    method: Method, sheet: Sheet, proposal: Proposal, batch: Batch, theirs: np.ndarray, stem: str
) -> Mended | None:
    """Return the workbook with its edit, if that closes the gap in all these cases, or in the lean ones."""
    edit, adapter = proposal.edit, sheet.adapter
    was = next(node.formula or typed(node.numbers[0]) for node in sheet.nodes if node.cell == edit.cell)
    becomes = edit.content if isinstance(edit.content, str) else typed(edit.content)
    why = _why(edit)
    note = f"Changed from {was} to {becomes}. {why}".strip()
    note += "\nRun Goal Seek or Solver again for the new answer." if adapter.audit.has_goal else ""
    results = adapter.call(results_with, edit.cell, edit.content, seconds=limits.WORKBOOK_OPEN_SECONDS)
    # A spreadsheet refuses a workbook with macros under any other ending.
    name = stem + (".xlsm" if adapter.file_name.lower().endswith(".xlsm") else ".xlsx")
    file = TableFile(name, edited_copy(adapter.wiring.data, edit.cell, edit.content, note, results))
    wiring = replace(adapter.wiring, data=file.data)
    rerun = replace(
        method, name=f"mended {method.name}", adapter=replace(adapter, file_name=name, wiring=wiring)
    )
    compared, (scale, offset) = compared_in(batch.cases)[0], adapter.answer_unit(batch)
    replies = adapter.call(
        answers_of_copy, file.data, wiring.places, adapter.rows(batch), seconds=limits.WORKBOOK_OPEN_SECONDS
    )
    answers = np.array(replies) * scale + offset
    numbers = [*sheet.numbers, *filter(None, [edit.new])]
    for rows in (np.ones(len(batch), bool), ~is_rich(batch)):
        if rows.any() and (fit := _followed(proposal, numbers, batch.take(rows), answers[rows])):
            sound = fit.answers
            gaps = (answers - run_method(make_method(REFERENCE), batch).of(compared))[rows]
            change = CellChange(
                cell=sheet.place(edit.cell),
                was=was,
                becomes=becomes,
                why=why,
                follows=fit.follows,
                before=float(root_mean_square(theirs[rows] - sound)),
                after=float(root_mean_square(answers[rows] - sound)),
                cases=int(rows.sum()),
                lean_only=not rows.all(),
                worst_gap=float(gaps[np.nan_to_num(np.abs(gaps)).argmax()]),
                file=name,
                on_own_data=fit.on_own_data,
            )
            return Mended(change, file, rerun)
    return None


def _why(edit: Edit) -> str:
    if TWIN in edit.reasons and edit.old is not None:
        return f"{typed(abs(edit.old))} {edit.words}."
    return next((words for reason, words in _WHY.items() if reason in edit.reasons), "")


def _followed(
    proposal: Proposal, numbers: Sequence[float], batch: Batch, answers: np.ndarray
) -> Target | None:
    """Return the proposal's method, with the rich closure and the data that fit these answers, if any do."""
    ours, method = OurValues.of(batch), re.sub(r"\(closure=[^)]*\)|, closure=[^)]*", "", proposal.follows)
    targets, kelvin = list(sound_targets(ours, numbers, only=method)), kelvins_of(ours)
    misfits = np.nan_to_num(
        [root_mean_square((answers - one.answers) / kelvin) for one in targets], nan=np.inf
    )
    return targets[plainest_of(misfits)] if misfits.min(initial=np.inf) <= FITS else None
