"""What the user says of their own work: its kind, its cells, its steps and the quantity of its answer."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from combcompare.adapters.protocol import Batch
from combcompare.adapters.user import answers_only
from combcompare.calculators.steps.catalogue import find_quantity, read_quantity, split_unit
from combcompare.cases.resolve.heat import in_si
from combcompare.checking.steps.named import Step, read_step, read_steps, typed_steps
from combcompare.common.resources import STUDIES
from combcompare.errors import InputError, located, quoted
from combcompare.inputs.tables.file import TableFile
from combcompare.mixture.products import Products
from combcompare.options import flag_of
from combcompare.study.schema import Overrides, as_in_toml

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")  # for the last three, we ask for an xlsx copy


@dataclass(frozen=True)
class OneNumber:
    """Gives the user's one answer, as a method would."""

    value: float
    kind: str = "temperature"  # it is empty for a value of any other quantity, which is in SI already
    knows_heat = True
    is_fixed = True

    def solve(self, batch: Batch) -> Products:
        return answers_only(in_si(np.full(len(batch), self.value), self.kind, batch.cases), batch.cases)


@dataclass(frozen=True)
class OwnWork:
    """Holds what the user says of their own calculation.

    `mine` is one answer or a function. `cells`, `answer` and `residual` are a workbook's cells.
    """

    mine: Any = None
    cells: Mapping[str, str] | Sequence[str] | None = None
    answer: str | None = None
    residual: str | None = None
    steps: Mapping[str, Any] | Sequence[str] | str | None = None
    has_workbook: bool = True  # otherwise `answer` names the quantity of a number, a column or a function

    @property
    def is_workbook(self) -> bool:
        return bool(self.cells or self.residual or (self.answer and self.has_workbook))

    @cached_property
    def named_steps(self) -> list[Step]:
        return read_steps(typed_steps(self.steps))

    @property
    def is_number(self) -> bool:
        return self.mine is not None and not (callable(self.mine) or hasattr(self.mine, "solve"))

    @property
    def fields_by_cell(self) -> dict[str, str]:
        if isinstance(self.cells, Mapping):
            return dict(self.cells)
        typed = [self.cells] if isinstance(self.cells, str) else self.cells or ()
        found: dict[str, str] = {}
        for text in typed:
            cell, _, field = (part.strip() for part in text.partition("="))
            if not (cell and field):
                raise InputError(f'cannot read the cell {quoted(text)}. Write it like "C3=excess_air [%]".')
            if found.setdefault(cell, field) != field:
                raise InputError(f"the cell {quoted(cell)} is given two fields. Keep one.")
        return found

    def flags(self) -> list[str]:
        """Return these options as they would be typed on the command line."""
        values = [
            ("mine", self.is_number and str(self.mine)),
            *(("cells", f"{cell}={field}") for cell, field in self.fields_by_cell.items()),
            ("answer", self.answer),
            ("residual", self.residual),
            *(("steps", step) for step in typed_steps(self.steps)),
        ]
        return [word for name, value in values if value for word in (flag_of(name), str(value))]


def workbook_alone(subject: Any, work: OwnWork, overrides: Overrides) -> str | None:
    """Return the workbook's path if nothing says yet which of its cells or columns to check."""
    named = (
        work.answer
        or work.is_workbook
        or work.mine is not None
        or overrides.get("own_columns")
        or overrides.get("methods")
    )
    if named or not isinstance(subject, str | PathLike):
        return None
    return or_example(subject) if Path(subject).suffix.lower() in _WORKBOOKS else None


def own_work(subject: Any, work: OwnWork, overrides: Overrides) -> OwnWork:
    """Settle whether `answer` names a workbook's cell, or the quantity of a number, column or function."""
    name = subject.name if isinstance(subject, TableFile) else subject
    is_workbook = isinstance(name, str | PathLike) and Path(name).suffix.lower() in _WORKBOOKS
    is_quantity = find_quantity(*split_unit((work.answer or "").rpartition("=")[2])) is not None
    has_other = work.mine is not None or overrides.get("own_columns")
    is_cell = re.search(r"(?i)!|^\$?[A-Z]{1,3}\$?\d+\b", work.answer or "")
    if is_quantity or not (is_cell or is_workbook):
        return replace(work, has_workbook=is_workbook and not has_other)
    return work


def with_quantity(work: OwnWork, overrides: Overrides) -> tuple[OwnWork, Overrides]:
    """Take the quantity out of `answer`, `mine` or a column's name, and hand it on with the steps."""
    if work.is_workbook:
        return work, overrides
    mine, meanings, columns = work.mine, [], []
    for text in overrides.get("own_columns", ()):
        heading, _, meaning = text.rpartition("=")
        is_named = heading and find_quantity(*split_unit(meaning))
        columns.append(heading.strip() if is_named else text)
        meanings += [meaning] if is_named else []
    if work.answer:
        heading, _, meaning = work.answer.rpartition("=")
        columns, meanings = [*columns, *filter(None, [heading.strip()])], [*meanings, meaning]
    if work.is_number and (meanings or "=" in str(mine)):
        typed = str(as_in_toml(mine))
        with located("mine"):
            step = read_step(typed if "=" in typed else f"{meanings[0]}={typed}")
            if step.value is None:
                raise InputError('write the quantity and then its value, like "efficiency_lhv=91.5 %".')
        mine, meanings = OneNumber(step.value, ""), [step.meaning, *meanings]
    read = [read_quantity(meaning) for meaning in meanings]
    if len({quantity.name for quantity, _ in read}) > 1 or len({unit for _, unit in read if columns}) > 1:
        raise InputError("your answers are of different quantities or units. Check them one at a time.")
    steps = {step.place: step.meaning for step in work.named_steps if step.place}
    overrides = {**overrides, "own_columns": list(dict.fromkeys(columns)), "step_columns": steps}
    if read:
        overrides["quantity"] = Step(*read[0]).meaning
    return replace(work, mine=mine), overrides


def or_example(given: str | PathLike[str]) -> str:
    """Return the path, or the bundled file if the path is studies/examples/NAME and does not exist here."""
    path = Path(given)
    bundled = STUDIES / "examples" / path.name
    is_ours = path.parent == Path("studies", "examples") and not path.exists() and bundled.is_file()
    return str(bundled if is_ours else given)
