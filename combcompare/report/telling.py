"""How a Python caller is told of doubts: as warnings, and on the result."""

import inspect
import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TypeVar

from combcompare.errors import InputWarning
from combcompare.inputs.account import ColumnRead
from combcompare.inputs.guesses import gathering
from combcompare.report.outcome import Outcome

_PACKAGE = str(Path(__file__).parent.parent) + os.sep
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_Outcome = TypeVar("_Outcome", bound=Outcome)


def warn(notices: Iterable[str], kind: type[InputWarning] = InputWarning) -> None:
    """Each warning points at the caller's own line."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    for notice in dict.fromkeys(notices):
        warnings.warn(notice, kind, stacklevel=level)


def told(outcome: _Outcome, notices: Sequence[str], columns_read: Sequence[ColumnRead] = ()) -> _Outcome:
    warn(notices)
    outcome.notices, outcome.columns_read = list(notices), list(columns_read)
    return outcome


def telling_guesses(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Whatever a parser guesses while the function runs is told too."""

    @wraps(function)
    def telling(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        with gathering() as guesses:
            result = function(*arguments, **options)
        warn(guesses)
        if isinstance(result, Outcome):
            result.notices = [*result.notices, *guesses]
        return result

    return telling
