"""A report asks the same of a study several times, and a million cases take a while to answer."""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from combcompare.analysis.gaps import Gaps

_Asked = ParamSpec("_Asked")
_Answer = TypeVar("_Answer")


def remembered(
    function: Callable[Concatenate[Gaps, _Asked], _Answer],
) -> Callable[Concatenate[Gaps, _Asked], _Answer]:
    """Answers are kept on the gaps. They must be small, and in SI: the scale that is shown may change."""

    @wraps(function)
    def answer(gaps: Gaps, /, *arguments: _Asked.args, **options: _Asked.kwargs) -> _Answer:
        known = vars(gaps).setdefault("_remembered", {})
        key = (function.__module__, function.__name__, arguments, tuple(options.items()))
        if key not in known:
            known[key] = function(gaps, *arguments, **options)
        return known[key]

    return answer
