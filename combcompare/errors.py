"""The errors and warnings that users see, and the guesses that they are told of."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches

from combcompare.messages import Fix, Message, in_python, placed, worded

# Names that differ in one of these endings are different substances: decane and decene, ethanol and ethanal.
_CHEMICAL_ENDING = re.compile(r"(ane|ene|yne|ol|al|one|yl|ide|ite|ate|ine)$")
_GATHERED: ContextVar[dict[str, None] | None] = ContextVar("guesses", default=None)


class _HasMessage(Exception):
    """This is an error or a warning whose message may carry its fix. As text, it has Python's words."""

    @property
    def message(self) -> Message:
        """The message with its parts, which a front end can put in its own words."""
        return Message(*(part if isinstance(part, str) else str(part) for part in self.args[:1]))

    @property
    def fixes(self) -> tuple[Fix, ...]:
        """The options and fields that would cure the fault, each with any value to give it."""
        return self.message.fixes

    def __str__(self) -> str:
        return str.__str__(worded(self.message, in_python))


class InputError(_HasMessage, ValueError):
    """The input cannot be used. The message names the cause and the fix, and `fixes` has the fix as data."""


class LimitError(InputError):
    """The input is larger than one of our limits."""


class MissingUnitError(InputError):
    """A number has no unit, and was probably not meant in SI."""


class InputWarning(_HasMessage, UserWarning):
    """The input was used, but perhaps not as it was meant."""


class CaveatWarning(InputWarning):
    """This warning also stands on the result's page, so whoever shows that page need not repeat it."""


def message_of(error: object) -> str:
    """Return the message of any error or warning, with its fix if it carries one."""
    return error.message if isinstance(error, _HasMessage) else str(error)


def quoted(value: object) -> str:
    """Return a user's value in quotation marks, short and printable enough for a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """Return the choice whose spelling is closest to `word`, whatever its case.

    An element's symbol is never suggested for another word, because Na is not a mistyped N.
    """
    by_lower = {
        choice.casefold(): choice for choice in choices if choice not in set("CHONS") - {word.upper()}
    }
    matches = get_close_matches(word[:60].casefold(), by_lower, n=1, cutoff=cutoff)
    return by_lower[matches[0]] if matches else None


def mistyped(word: str, names: Iterable[str]) -> str | None:
    """Return the one substance of which `word` is a typing mistake. This is stricter than `nearest`.

    >>> [mistyped(word, ["decane", "CO2", "H2"]) for word in ("decnae", "C02", "decene", "LH2")]
    ['decane', 'CO2', None, None]
    """
    typed = re.sub(r"[\s_-]", "", word[:60].casefold())
    by_key = {re.sub(r"[\s_-]", "", name.casefold()): name for name in names}
    if typed.replace("0", "o") in by_key:
        return by_key[typed.replace("0", "o")]
    if len(typed) < 4 or not typed.isalpha():
        return None
    close = [name for key, name in by_key.items() if key.isalpha() and _is_typo(typed, key)]
    return close[0] if len(close) == 1 else None


def _is_typo(typed: str, name: str) -> bool:
    """Tell whether two names differ by one letter that was added, dropped, changed or swapped.

    A different first letter or chemical ending makes another substance, so it does not count.
    """
    endings = [found[0] for word in (typed, name) if (found := _CHEMICAL_ENDING.search(word))]
    if typed[0] != name[0] or len(set(endings)) > 1 or len(name) < 4 or len(typed) + len(name) < 9:
        return False
    same = next((i for i, (a, b) in enumerate(zip(typed, name, strict=False)) if a != b), None)
    if same is None:
        return abs(len(typed) - len(name)) == 1
    a, b = typed[same:], name[same:]
    return a[1:] in (b, b[1:]) or a == b[1:] or a == b[1::-1] + b[2:]


def unknown_substance(what: str, word: str, names: Iterable[str], advice: str) -> InputError:
    """Return the error for an unknown substance. It suggests a name only for a clear typing mistake."""
    match = mistyped(word, names)
    hint = f"; did you mean {match!r}?" if match else "."
    return InputError(f"unknown {what} {quoted(word)}{hint} " + advice)


def unknown(what: str, word: object, choices: Iterable[str], otherwise: str = "") -> InputError:
    """Return the error for a name that is not among the `choices`.

    >>> print(unknown("constraint", "HPP", ["HP", "UV"]))
    unknown constraint 'HPP'; did you mean 'HP'? Valid: HP, UV.
    """
    choices = list(choices)
    match = nearest(str(word), choices)
    hint = f"; did you mean {match!r}?" if match else "."
    return InputError(
        f"unknown {what} {quoted(word)}{hint} " + (otherwise or f"Valid: {', '.join(choices)}.")
    )


def missing_extra(what: str, extra: str) -> InputError:
    """Return the error for a feature whose optional packages are not installed."""
    return InputError(
        what + f' needs the {extra} extra. In your copy of combcompare, run: pip install ".[{extra}]"'
    )


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` (a file, a key, a field) in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(placed(place, error.message)) from None


@contextmanager
def collecting_guesses() -> Iterator[dict[str, None]]:
    """Yield a dict whose keys are the guesses made inside the block, each once and in order."""
    guesses: dict[str, None] = {}
    token = _GATHERED.set(guesses)
    try:
        yield guesses
    finally:
        _GATHERED.reset(token)


def record_guess(what: str) -> None:
    """Record a guess about the input, so that the user is told of it.

    Outside `collecting_guesses` nothing is recorded, as the input is then being read for the second time.
    """
    if (guesses := _GATHERED.get()) is not None:
        guesses[what] = None
