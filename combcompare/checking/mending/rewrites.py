"""The formulas that a typed one may have been meant to be. Each differs from it in one place."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise, permutations

from combcompare.checking.mending.formula import (
    CLOSE,
    COMMA,
    NUMBER,
    OPEN,
    OPERATOR,
    REFERENCE,
    SIGN,
    Formula,
    Token,
    corners,
    moved,
    written,
)
from combcompare.checking.mending.numbers import rounding_of

_ARITHMETIC = "+-*/"
_ONE_CELL = ((0, -1), (0, 1), (-1, 0), (1, 0))
_MOST_OPERANDS, _SHORT = 12, 5
_OF_AIR = ("0.21", "0.79", "3.76", "4.76", "0.232", "0.768", "2", "4", "100", "1000", "273.15")
_FORMS: dict[str, Callable[[float, float], float]] = {
    "{}*{}": lambda a, b: a * b,
    "{}+{}": lambda a, b: a + b,
    "{}/{}": lambda a, b: a / b,
    "{}-{}": lambda a, b: a - b,
    "{}*(1-{})": lambda a, b: a * (1 - b),
    "{}*({}-1)": lambda a, b: a * (b - 1),
    "{}*(1+{})": lambda a, b: a * (1 + b),
    "{}*{}/100": lambda a, b: a * b / 100,
    "{}*(1+{}/100)": lambda a, b: a * (1 + b / 100),
}
_Span = tuple[int, int]


def _with(tokens: Sequence[Token], start: int, end: int, text: str) -> str:
    return written(tokens[:start]) + text + written(tokens[end:])[1:]


def _text(tokens: Sequence[Token], start: int, end: int) -> str:
    return written(tokens[start:end])[1:]


def _chains(tokens: Sequence[Token]) -> Iterator[list[_Span]]:
    """Yield each run of operands that operators join, within one pair of brackets or one argument."""
    levels: list[list[int]] = [[0]]  # where each operand of the open runs starts
    for place, (kind, text) in enumerate([*tokens, Token(CLOSE, "")]):
        if kind == OPEN:
            levels.append([place + 1])
        elif kind == OPERATOR and text in _ARITHMETIC:
            levels[-1].append(place + 1)
        elif levels and (kind in (CLOSE, COMMA) or (kind == OPERATOR and text != "^")):
            starts = levels.pop()
            if starts[0] < place:
                yield list(zip(starts, [*(start - 1 for start in starts[1:]), place], strict=True))
            levels += [] if kind == CLOSE else [[place + 1]]


def _terms(tokens: Sequence[Token], chain: Sequence[_Span]) -> list[_Span]:
    """Return the parts of a run that are added or subtracted."""
    starts = [start for start, _ in chain if start == chain[0][0] or tokens[start - 1].text in "+-"]
    return list(zip(starts, [*(start - 1 for start in starts[1:]), chain[-1][1]], strict=True))


def other_operators(tokens: Sequence[Token]) -> Iterator[str]:
    """Yield the formula with one operator changed, or with one minus sign removed."""
    for place, (kind, text) in enumerate(tokens):
        if kind == OPERATOR and text in "+-*/^":
            others = "*" if text == "^" else _ARITHMETIC.replace(text, "")
            yield from (_with(tokens, place, place + 1, other) for other in others)
            if text == "*" and tokens[place + 1 :] and tokens[place + 1].kind == NUMBER:
                yield _with(tokens, place, place + 1, "^")
        elif kind == SIGN and text == "-":
            yield _with(tokens, place, place + 1, "")


def negated(tokens: Sequence[Token]) -> Iterator[str]:
    """Yield the formula with a minus sign in front, unless it starts with a sign."""
    if tokens and tokens[0].kind != SIGN:
        yield _with(tokens, 0, 0, "-")


def other_references(
    tokens: Sequence[Token], unused: Sequence[str], may_read: Callable[[str], bool]
) -> Iterator[str]:
    """Yield the formula with a reference one cell off, or with one to a cell that nothing uses."""
    for place, (kind, text) in enumerate(tokens):
        if kind != REFERENCE:
            continue
        count = len(corners(text))
        moves = [[step] * count for step in _ONE_CELL if count]
        if count == 2:
            moves += [pair for step in _ONE_CELL for pair in ([step, (0, 0)], [(0, 0), step])]
        others = [
            *filter(may_read, filter(None, (moved(text, steps) for steps in moves))),
            *(unused if count < 2 else ()),
        ]
        yield from (_with(tokens, place, place + 1, other) for other in others)
    # The ranges of a SUMPRODUCT must stay alike, so they are cut short together.
    ranges = [place for place, (kind, text) in enumerate(tokens) if kind == REFERENCE and corners(text)[1:]]
    for step in _ONE_CELL if ranges[1:] else ():
        for pair in ([step, (0, 0)], [(0, 0), step]):
            texts = [moved(text, pair) if place in ranges else text for place, (_, text) in enumerate(tokens)]
            if None not in texts:
                yield "=" + "".join(map(str, texts))


def with_a_term_less(tokens: Sequence[Token]) -> Iterator[str]:
    """Yield the formula with one term or factor left out."""
    for chain in _chains(tokens):
        for parts in (chain, _terms(tokens, chain)):
            yield from (_with(tokens, start - 1, end, "") for start, end in parts[1:])
            if parts[1:] and tokens[parts[0][1]].text in "+*":
                yield _with(tokens, parts[0][0], parts[1][0], "")


def with_a_term_more(tokens: Sequence[Token], unused: Sequence[str], others: Sequence[str]) -> Iterator[str]:
    """Yield the formula with one more operand: a 1, a usual offset, an unused cell, or the next of a series.

    A short formula is also tried with each of the `others`, which are cells that are used elsewhere.
    """
    if len(tokens) <= _SHORT:
        text = written(tokens)
        yield from (f"{text}{sign}{other}" for other in others for sign in _ARITHMETIC if other not in text)
    for chain in _chains(tokens):
        first, last = chain[0][0], chain[-1][1]
        is_whole = (first, last) == (0, len(tokens))
        if not (is_whole or chain[1:] or tokens[first - 1].text == "("):
            continue
        terms = _terms(tokens, chain)
        added = [*unused, "1", *(("273.15", "298.15") if is_whole else ()), *_continued(tokens, terms)]
        yield from (_with(tokens, last, last, sign + term) for term in added for sign in "+-")
        for _, end in terms[:_MOST_OPERANDS]:
            yield from (_with(tokens, end, end, sign + factor) for factor in unused for sign in "*/")
        for start, end in chain[:_MOST_OPERANDS] if chain[1:] else ():
            if end - start == 1 and tokens[start].kind == REFERENCE:
                for term in (*unused, "1"):
                    yield from (_with(tokens, start, end, f"({tokens[start].text}{s}{term})") for s in "+-")


def _continued(tokens: Sequence[Token], terms: Sequence[_Span]) -> Iterator[str]:
    """Yield the terms that would carry on a series such as B1*C1+B2*C2, or fill a gap in it."""
    forms = [Formula("=" + _text(tokens, *term)) for term in terms[:_MOST_OPERANDS]]
    present = {form.text for form in forms}
    for first, second in pairwise(forms):
        if steps := first.steps_to(second):
            for share in (1, -2, -0.5):
                text = second.with_moves([(int(share * c), int(share * r)) for c, r in steps])
                if text and text not in present:
                    present.add(text)
                    yield text[1:]


def with_other_brackets(tokens: Sequence[Token]) -> Iterator[str]:
    """Yield the formula with one pair of brackets added or removed."""
    for chain in _chains(tokens):
        signs = [tokens[start - 1].text for start, _ in chain[1:]]
        for low in range(min(len(chain), _MOST_OPERANDS)):
            for high in range(low + 1, min(len(chain), _MOST_OPERANDS)):
                before, after = signs[low - 1] if low else "+", signs[high] if high < len(signs) else "+"
                is_sum = not {"+", "-"}.isdisjoint(signs[low:high])
                if before == "/" or (is_sum and (before != "+" or after in "*/")):
                    start, end = chain[low][0], chain[high][1]
                    yield _with(tokens, start, end, f"({_text(tokens, start, end)})")
        first, last = chain[0][0], chain[-1][1]
        if first and chain[1:] and tokens[first - 1].text == "(":
            yield _with(tokens, first - 1, last + 1, _text(tokens, first, last))


def giving(value: float, cells: Mapping[str, float]) -> Iterator[str]:
    """Yield the formulas of one or two of these cells that give a number, as far as it has digits.

    >>> next(giving(9.0286, {"B12": 11.42857}))
    '=B12*0.79'
    """
    near = max(rounding_of(value), 1e-9 * abs(value))
    yield from (f"={name}" for name, x in cells.items() if abs(x - value) <= near)
    operands = {**cells, **{text: float(text) for text in _OF_AIR}}
    pairs = [
        (x, y) for x, y in permutations(operands, 2) if operands[x] and operands[y] and {x, y} & cells.keys()
    ]
    for form, rule in _FORMS.items():  # the shortest first
        fitting = (pair for pair in pairs if abs(rule(*map(operands.__getitem__, pair)) - value) <= near)
        yield from ("=" + form.format(*pair) for pair in fitting)
