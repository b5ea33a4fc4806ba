"""The child process that holds a workbook. It answers one pickled request at a time, until its input ends."""

import os
import pickle
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from combcompare.errors import InputError
from combcompare.own_work.workbook_audit import Audit, Seen, audit, seen, solver_goals
from combcompare.own_work.workbook_cells import Book, Cell, is_number
from combcompare.own_work.workbook_engine import Engine, NoAnswer
from combcompare.study.worker_life import serve


class Session:
    book: Book
    engine: Engine
    inputs: list[Cell]

    def open(self, data: bytes) -> None:
        try:
            self.book = Book(data)
        except MemoryError:
            raise
        except Exception:  # a damaged file fails anywhere in the zip and XML readers
            raise InputError("is not a readable xlsx workbook. Save it again as xlsx.") from None

    def audit(self, inputs: Sequence[str], answer: str, residual: str | None) -> Audit:
        self.engine, found = audit(self.book, inputs, answer, residual)
        self.inputs = [each.cell for each in found.inputs]
        return found

    def solve(self, values: Sequence[Any]) -> float | str:
        try:
            return self.engine.solve(dict(zip(self.inputs, values, strict=True)))
        except NoAnswer as why:
            return str(why)

    def cells(self) -> tuple[list[Seen], set[Cell], list[Cell]]:
        """Every filled cell, those that hold formulas, and those that Solver varies."""
        book = self.book
        if missing := book.formulas.keys() - book.values.keys():
            with suppress(Exception):  # the listing is of use without values too
                engine = Engine(book, min(missing), None)
                for cell in missing:
                    with suppress(NoAnswer):
                        book.values[cell] = engine.number(cell)
        filled = sorted({*book.values, *book.formulas}, key=lambda c: (book.sheets.index(c.sheet), c))
        return [seen(book, c) for c in filled], set(book.formulas), [g.varied for g in solver_goals(book)]

    def names(self) -> dict[Cell, str]:
        return self.book.named_cells()

    def feeding(self, answer: Cell) -> tuple[set[Cell], Cell | None]:
        """The cells behind an answer, and the likely residual of a typed one that has no Solver model."""
        book = self.book
        feeding = book.feeding([answer])
        if goal := next((goal for goal in solver_goals(book) if goal.varied in feeding), None):
            return feeding | book.feeding([goal.residual]), None
        if answer in book.formulas:
            return feeding, None
        behind = {c: book.feeding([c]) for c in sorted(book.formulas)[-500:] if is_number(book.values.get(c))}
        last = max((c for c in behind if answer in behind[c]), key=lambda c: len(behind[c]), default=None)
        return (behind[last] if last else feeding), last


def main() -> None:
    serve(int(sys.argv[1]))
    requests, replies = sys.stdin.buffer, os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # nothing that a library prints may pass for a reply
    session = Session()
    with suppress(EOFError):
        while True:
            action, arguments = pickle.load(requests)
            try:
                reply = getattr(session, action)(*arguments)
            except InputError as error:
                reply = error
            except BaseException as error:  # a panic of the engine is no Exception
                reply = RuntimeError(f"the engine failed on it ({str(error)[:120] or type(error).__name__})")
            pickle.dump(reply, replies)
            replies.flush()


if __name__ == "__main__":
    main()
