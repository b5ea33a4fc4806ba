"""What the user is told when input is wrong or doubtful."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the fix."""


class MissingUnitError(InputError):
    """A bare number that was probably meant in another unit than SI."""


class InputWarning(UserWarning):
    """Input that was used, but perhaps not as it was meant."""


def quoted(value: object) -> str:
    """A user's value, short and printable, for a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The valid spelling closest to `word`, whatever its case."""
    by_lower = {choice.casefold(): choice for choice in choices}
    matches = get_close_matches(word[:60].casefold(), by_lower, n=1, cutoff=cutoff)
    return by_lower[matches[0]] if matches else None


def unknown(what: str, word: object, choices: Iterable[str], otherwise: str = "") -> InputError:
    """The error for a name that is none of `choices`.

    >>> print(unknown("constraint", "HPP", ["HP", "UV"]))
    unknown constraint 'HPP'; did you mean 'HP'? Valid: HP, UV.
    """
    choices = list(choices)
    match = nearest(str(word), choices)
    hint = f"; did you mean {match!r}?" if match else "."
    return InputError(
        f"unknown {what} {quoted(word)}{hint} {otherwise or 'Valid: ' + ', '.join(choices) + '.'}"
    )


def missing_extra(what: str, extra: str) -> InputError:
    return InputError(
        f'{what} needs the {extra} extra. In your copy of combcompare, run: pip install ".[{extra}]"'
    )


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` (a file, a key, a field) in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
