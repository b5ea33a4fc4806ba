"""Rewrites a user's formula so that formualizer gives the value that a spreadsheet gives.

Names, tables, LET and LAMBDA are written out. A range that stands where one value belongs is cut to the
formula's own row or column, or, in an array formula, is worked through entry by entry. Numbers are rounded to
15 digits before they are compared. What cannot be rewritten is refused by name.
"""

import re
from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

import formualizer

from combcompare.checking.workbook.cells import Area, Book, Cell
from combcompare.checking.workbook.functions import OWN, is_known

UNKNOWN_FUNCTION = "a macro or an unknown function"
# What each argument of a function takes: V one value, R a range, A an array even outside an array formula,
# and B whatever the function itself is to give. The letters in brackets repeat.
_SIGNATURES = {
    "(V)": "ABS ACOS ASIN ATAN ATAN2 CEILING CEILING.MATH CEILING.PRECISE CHAR CODE COMBIN CONCATENATE "
    "CONVERT COS COSH DEGREES DELTA ERF ERFC EVEN EXACT EXP FACT FIND FIXED FLOOR FLOOR.MATH "
    "FLOOR.PRECISE GESTEP INDIRECT INT ISBLANK ISERR ISERROR ISEVEN ISLOGICAL ISNA ISNONTEXT "
    "ISNUMBER ISO.CEILING ISODD ISTEXT LEFT LEN LN LOG LOG10 LOWER MID MOD MROUND MUNIT N NOT "
    "NUMBERVALUE ODD POWER PROPER QUOTIENT RADIANS REPLACE REPT RIGHT ROUND ROUNDDOWN ROUNDUP "
    "SEARCH SEQUENCE SIGN SIN SINH SQRT SUBSTITUTE T TAN TANH TEXT TRIM TRUNC UPPER VALUE",
    "(R)": "AND AVEDEV AVERAGE AVERAGEA COLUMNS CONCAT COUNT COUNTA COUNTBLANK DAVERAGE DCOUNT DEVSQ DGET "
    "DMAX DMIN DSUM GCD GEOMEAN HARMEAN IRR ISREF LCM MAX MAXA MEDIAN MIN MINA NPV OR PRODUCT ROWS "
    "STDEV STDEV.P STDEV.S STDEVP SUM SUMSQ TEXTJOIN VAR VAR.P VAR.S VARP XOR",
    "(A)": "CHOOSECOLS CHOOSEROWS CORREL COVAR DROP FILTER FREQUENCY GROWTH HSTACK INTERCEPT LINEST LOGEST "
    "MDETERM MINVERSE MMULT MODE PEARSON RSQ SLOPE SORT SORTBY STEYX SUMPRODUCT SUMX2MY2 SUMX2PY2 "
    "SUMXMY2 TAKE TOCOL TOROW TRANSPOSE TREND UNIQUE VSTACK",
    "V(B)": "CHOOSE IF IFERROR IFNA",
    "(VB)": "IFS",
    "V(V)": "SWITCH",
    "V(A)": "FORECAST FORECAST.LINEAR LOOKUP",
    "VA(V)": "HLOOKUP MATCH VLOOKUP XMATCH",
    "VAA(V)": "XLOOKUP",
    "A(V)": "INDEX LARGE PERCENTILE PERCENTILE.INC PERCENTRANK QUARTILE QUARTILE.INC SMALL",
    "R(V)": "OFFSET",
    "(RV)": "AVERAGEIF COUNTIF COUNTIFS SUMIF",
    "R(RV)": "AVERAGEIFS MAXIFS MINIFS SUMIFS",
    "VR(V)": "RANK RANK.EQ",
    "V(R)": "SUBTOTAL",
    "VV(A)": "AGGREGATE",
    "VVV(A)": "SERIESSUM",
}
_TAKES = {name: letters for letters, names in _SIGNATURES.items() for name in names.split()}
_GIVE_ARRAYS = {
    *("CHOOSECOLS", "CHOOSEROWS", "DROP", "FILTER", "FREQUENCY", "GROWTH", "HSTACK", "LINEST", "LOGEST"),
    *("MINVERSE", "MMULT", "MUNIT", "SEQUENCE", "SORT", "SORTBY", "TAKE", "TEXTSPLIT", "TOCOL", "TOROW"),
    *("TRANSPOSE", "TREND", "UNIQUE", "VSTACK"),
}
# These count with a number, or spell it out, so its round-off would show.
_ROUND_FIRST = {
    *("AVERAGEIF", "AVERAGEIFS", "CHOOSE", "CONCATENATE", "COUNTIF", "COUNTIFS", "LARGE", "LEFT", "LEN"),
    *("MAXIFS", "MID", "MINIFS", "OFFSET", "RIGHT", "SEQUENCE", "SMALL", "SUMIF", "SUMIFS", "SWITCH"),
}
# These depend on chance, on the day, or on how the workbook looks.
_NOT_RUN = {"CELL", "FORMULATEXT", "ISFORMULA", "NOW", "RAND", "RANDARRAY", "RANDBETWEEN", "TODAY"}
_PREFIX = re.compile(r"^(_XL(FN|WS|PM)\.)+")
_COMPARISONS = ("=", "<>", "<", ">", "<=", ">=")
_RANKS = {**dict.fromkeys(_COMPARISONS, 1), "&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5}
_SIGNED, _TIGHTEST = 0, 9
_LONGEST = 200_000  # characters, with all names written out


class CannotRun(Exception):
    """The engine cannot run a formula. The message says what the formula does, as in "calls MAP"."""


class _Piece(NamedTuple):
    """A translated part of a formula.

    `many` is whether it may hold several values, and `rank` how tightly its outermost operator binds.
    `areas` are the cells that a reference means, if they are known without calculating.
    """

    text: str
    many: bool = False
    is_reference: bool = False
    areas: tuple[Area, ...] = ()
    rank: int = _TIGHTEST


class _Place(NamedTuple):
    """Where a part stands: whether in an array formula, and within which variables and defined names."""

    in_array: bool
    variables: dict[str, Any]
    names: tuple[str, ...] = ()


def translate(book: Book, cell: Cell, formula: str, first: Cell | None = None) -> str:
    """Return a formula as the engine must be given it.

    Parameters
    ----------
    book, cell
        Where the formula stands.
    formula
        Its text, as a file holds it.
    first
        The first cell of the array formula that fills this cell, if one does.

    Raises
    ------
    CannotRun
        If the engine could not be trusted with it.
    """
    if first and first != cell:
        text = _own("PART", *_array_at(first), cell.row - first.row, cell.column - first.column)
    else:
        try:
            text = _Translator(book, cell, book.arrays[cell] if first else None).whole(formula)
        except RecursionError:
            raise CannotRun("is nested too deeply") from None
    if cell in book.shown_as:
        text = _own("SHOWN", text, *displayed_digits(book.shown_as[cell]))
    _parse(f"={text}")
    return f"={text}"


def displayed_digits(number_format: str) -> list[int]:
    """Return the digits that a number format shows, in the form that `functions.shown` takes.

    >>> displayed_digits('#,##0.0 "kg"'), displayed_digits("0.0%;-0.00E+00")
    ([1, 0], [3, 0, 2, 1])
    """
    bare = re.sub(r'"[^"]*"|[\\_*].|\[[^\]<=>]*\]', "", number_format)
    if re.search(r"(?i)general|[dmyhs]", bare) or not re.search(r"[0#?]", bare):
        return []
    if re.search(r"[/\[]|(?<![.0#])[0#]{2,}(\.[0#]*)?[Ee]", bare):
        raise CannotRun(f"is rounded as it is displayed, by the format {number_format}")
    digits = []
    for section in [section for section in bare.split(";")[:2] if re.search(r"[0#?]", section)]:
        mantissa, exponent, _ = section.upper().partition("E")
        thousands = re.search(r"[0#?.](,*)[^0#?]*$", mantissa)
        decimals = len(re.findall(r"[0#?]", mantissa.partition(".")[2]))
        scale = 2 * section.count("%") - 3 * len(thousands[1] if thousands else "")
        digits += [decimals, 1] if exponent else [decimals + scale, 0]
    return digits


def _own(function: str, *arguments: object) -> str:
    return f"{OWN}{function}({','.join(map(str, arguments))})"


def _array_at(first: Cell) -> tuple[str, str]:
    """Return the name under which an array's result is stored, and a reference to its first cell."""
    return _text(str(first)), str(Area(*first, *first[1:]))


def _text(words: str) -> str:
    return '"' + words.replace('"', '""') + '"'


def _parse(formula: str) -> Any:
    try:
        return formualizer.parse(formula)
    except Exception:  # it raises several kinds, with no base of their own
        raise CannotRun("has a syntax that is not supported") from None


def _bare(name: str) -> str:
    return _PREFIX.sub("", name.upper())


def _reference(areas: Sequence[Area]) -> _Piece:
    many = len(areas) > 1 or areas[0].shape != (1, 1)
    return _Piece(",".join(map(str, areas)), many, True, tuple(areas))


def _is_constant(piece: _Piece) -> bool:
    return bool(re.fullmatch(r'[\d.]{0,15}|"[^"]*"|TRUE|FALSE', piece.text))


def _rounded(piece: _Piece) -> _Piece:
    return piece if _is_constant(piece) else _Piece(_own("DIGITS", piece.text), piece.many)


def _bracketed(piece: _Piece, rank: int) -> str:
    return piece.text if piece.rank >= rank else f"({piece.text})"


class _Translator:
    """Translates the formula of one cell. `filled` is the area of an array formula."""

    def __init__(self, book: Book, cell: Cell, filled: Area | None) -> None:
        self.book, self.cell, self.filled = book, cell, filled

    def whole(self, formula: str) -> str:
        tree = _parse(self.book.with_addresses(formula, self.cell))
        piece = self._settled(tree, _Place(bool(self.filled), {}))
        if self.filled and (piece.many or self.filled.shape != (1, 1)):
            return _own("STORE", _array_at(self.cell)[0], piece.text)
        return _own("FIRST", piece.text) if piece.many else piece.text

    def _settled(self, node: Any, place: _Place) -> _Piece:
        """Translate a result, an argument or a side of a comparison, where a sum that cancels is zero."""
        if node.node_type() != "BinaryOp" or (sign := node.get_operator()) not in ("+", "-"):
            return self._value(node, place)
        left, right = (self._value(child, place) for child in node.children())
        return self._call(OWN + "SUM", "VVV", [left, right, _Piece(f"{sign}1")])

    def _value(self, node: Any, place: _Place) -> _Piece:
        """Translate a part that stands where one value belongs."""
        piece = self._part(node, place, single=not place.in_array)
        if len(piece.areas) > 1:
            raise CannotRun("takes several ranges as one")
        return self._as_array(piece) if place.in_array else self._crossing(piece)

    def _as_array(self, piece: _Piece) -> _Piece:
        if piece.many and len(piece.areas) == 1:
            return _reference([self.book.used_part(piece.areas[0])])
        return piece

    def _crossing(self, piece: _Piece) -> _Piece:
        """Cut a range to the formula's own row or column, which is called implicit intersection."""
        if not (piece.many and piece.is_reference):
            return piece
        _, row, column = self.cell
        if not piece.areas:
            down, across = f"{row}-MIN(ROW({piece.text}))", f"{column}-MIN(COLUMN({piece.text}))"
            return _Piece(_own("CROSSING", piece.text, down, across))
        area = piece.areas[0]
        cell = Cell(
            area.sheet, row if area.shape[0] > 1 else area.top, column if area.shape[1] > 1 else area.left
        )
        return _reference([Area(*cell, *cell[1:])]) if area.holds(cell) else _Piece("#VALUE!")

    def _part(self, node: Any, place: _Place, single: bool = False) -> _Piece:
        """Translate any part. `single` says that only one cell of it will be used, if it is a range."""
        kind = node.node_type()
        if kind == "Reference":
            piece = self._named(node.get_reference_string(), place)
        elif kind == "BinaryOp":
            piece = self._binary(node.get_operator(), node.children(), place)
        elif kind == "UnaryOp":
            piece = self._unary(node.get_operator(), node.children()[0], place)
        elif kind == "Function":
            piece = self._function(node.get_function_name(), node.children(), place, single)
        elif kind == "Call":
            callee, *arguments = node.children()
            piece = self._lambda(callee, place, arguments, place)
        else:
            text = "" if kind == "Omitted" else node.to_formula().removeprefix("=")
            piece = _Piece(text, kind == "Array", rank=_SIGNED if text.startswith("-") else _TIGHTEST)
        if len(piece.text) > _LONGEST:
            raise CannotRun("is too long once its names are written out")
        return piece

    def _named(self, reference: str, place: _Place) -> _Piece:
        if isinstance(variable := place.variables.get(_bare(reference)), _Piece):
            return variable
        meaning = self.book.meaning_of(reference, self.cell)
        if isinstance(meaning, str):
            return self._part(_parse(meaning), self._inside(reference, place))
        if meaning:
            return _reference(meaning)
        start, colon, end = reference.rpartition(":")
        if colon and "[" not in reference:
            return self._joined(":", self._named(start, place), self._named(end, place))
        if "#REF!" in reference:
            return _Piece("#REF!")
        raise CannotRun(f"refers to the unknown name {reference[:60]}")

    def _inside(self, name: str, place: _Place) -> _Place:
        """Return the place inside a defined name, whose formula is always an array formula."""
        if name in place.names:
            raise CannotRun(f"uses {name}, a name that calls itself")
        return _Place(True, {}, (*place.names, name))

    def _unary(self, operator: str, node: Any, place: _Place) -> _Piece:
        if operator == "+":
            return self._part(node, place)
        if operator == "@":
            piece = self._crossing(self._part(node, place, single=True))
            return _Piece(_own("FIRST", piece.text)) if piece.many else piece
        if operator == "#":
            areas = self._part(node, place).areas
            if not areas or (first := Cell(*areas[0][:3])) not in self.book.arrays:
                raise CannotRun("refers with # to a cell that was not saved as an array")
            return _Piece(_own("WHOLE", *_array_at(first)), True)
        piece = self._value(node, place)
        text = _bracketed(piece, _TIGHTEST)
        return _Piece(f"{text}%" if operator == "%" else f"-{text}", piece.many, rank=_SIGNED)

    def _binary(self, operator: str, nodes: list[Any], place: _Place) -> _Piece:
        if operator not in _RANKS:
            return self._joined(operator, *(self._part(node, place) for node in nodes))
        if operator in _COMPARISONS:
            left, right = (_rounded(self._settled(node, place)) for node in nodes)
        else:
            left, right = self._value(nodes[0], place), self._value(nodes[1], place)
        if operator == "&":
            left, right = _rounded(left), _rounded(right)
        if operator == "^" and right.text.startswith("1/"):  # an odd root of a negative number is real
            return self._call("POWER", "VV", [left, right])
        rank = _RANKS[operator]
        text = _bracketed(left, rank) + operator + _bracketed(right, rank + 1)
        return _Piece(text, left.many or right.many, rank=rank)

    def _joined(self, operator: str, left: _Piece, right: _Piece) -> _Piece:
        """Join two references. A colon gives their span, a comma both, and a space their overlap."""
        if left.areas and right.areas:
            a, b = left.areas[0], right.areas[0]
            if operator == ",":
                return _reference(left.areas + right.areas)
            if operator == ":":
                return _reference([reduce(Area.spanning, left.areas + right.areas)])
            if len(left.areas) == len(right.areas) == 1:
                both = Area(a.sheet, *map(max, a[1:3], b[1:3]), *map(min, a[3:], b[3:]))
                return _reference([both]) if min(both.shape) > 0 else _Piece("#NULL!")
        if operator == ":" and left.is_reference and right.is_reference:
            return _Piece(f"({left.text}):({right.text})", True, True)
        raise CannotRun("joins ranges that are themselves calculated")

    def _lambda(self, callee: Any, home: _Place, arguments: list[Any], place: _Place) -> _Piece:
        """Write out a call of a LAMBDA, which was defined in `home`."""
        if _bare(callee.get_function_name() or "") != "LAMBDA":
            raise CannotRun("calls something that is not a function")
        *parameters, body = callee.children()
        if len(parameters) != len(arguments):
            raise CannotRun("calls a LAMBDA with optional arguments")
        given = {
            _bare(parameter.get_reference_string() or ""): self._part(node, place._replace(in_array=True))
            for parameter, node in zip(parameters, arguments, strict=True)
        }
        return self._part(body, home._replace(variables=home.variables | given))

    def _let(self, nodes: list[Any], place: _Place, single: bool) -> _Piece:
        for name, node in zip(nodes[:-1:2], nodes[1::2], strict=False):
            inner = place._replace(in_array=True)
            is_lambda = _bare(node.get_function_name() or "") == "LAMBDA"
            meaning = [node, inner] if is_lambda else self._part(node, inner)
            place = place._replace(
                variables=place.variables | {_bare(name.get_reference_string() or ""): meaning}
            )
        return self._part(nodes[-1], place, single)

    def _function(self, typed: str, nodes: list[Any], place: _Place, single: bool) -> _Piece:
        name = _bare(typed)
        if isinstance(variable := place.variables.get(name), list):
            return self._lambda(variable[0], variable[1], nodes, place)
        if name == "LET" and nodes:
            return self._let(nodes, place, single)
        if name in ("SINGLE", "ANCHORARRAY") and nodes:
            return self._unary("@" if name == "SINGLE" else "#", nodes[0], place)
        if name in ("ROW", "COLUMN"):
            return self._position(name, nodes, place, single)
        if name == "TABLE":
            raise CannotRun("is part of a what-if data table")
        if name in _NOT_RUN or name == "LAMBDA":
            raise CannotRun(f"calls {name}")
        if not is_known(name):
            if isinstance(meaning := self.book.meaning_of(typed, self.cell), str):
                return self._lambda(_parse(meaning), self._inside(name, place), nodes, place)
            raise CannotRun(f"calls {typed[:60].removeprefix('_xlfn.')}, {UNKNOWN_FUNCTION}")
        head, _, repeated = _TAKES.get(name, "(R)").rstrip(")").partition("(")
        kinds = (head + repeated * len(nodes))[: len(nodes)]
        pieces = [self._argument(kind, node, place, single) for kind, node in zip(kinds, nodes, strict=True)]
        if name not in _TAKES and any(piece.many for piece in pieces):
            raise CannotRun(f"gives a range to {name}")
        if _TAKES.get(name) not in ("(R)", "V(R)") and any(len(piece.areas) > 1 for piece in pieces):
            raise CannotRun(f"gives several ranges as one to {name}")
        if name in ("SUBTOTAL", "AGGREGATE"):
            self._refuse_skipping(name, pieces)
        if name in _ROUND_FIRST:
            pieces = [_rounded(p) if kind == "V" else p for kind, p in zip(kinds, pieces, strict=True)]
        return self._call(name, kinds, self._mended(name, _with_defaults(name, pieces), single))

    def _argument(self, kind: str, node: Any, place: _Place, single: bool) -> _Piece:
        if kind == "V" or (kind == "B" and single):
            return self._settled(node, place)
        if kind == "A":
            return self._as_array(self._part(node, place._replace(in_array=True)))
        return self._part(node, place)

    def _position(self, name: str, nodes: list[Any], place: _Place, single: bool) -> _Piece:
        own = (
            self.filled
            if self.filled and self.cell not in self.book.spills
            else Area(*self.cell, *self.cell[1:])
        )
        piece = self._as_array(self._part(nodes[0], place)) if nodes else _reference([own])
        if not piece.is_reference:
            raise CannotRun(f"calls {name} on an array")
        if piece.areas:
            axis = name == "COLUMN"
            first, count = str(piece.areas[0][1 + axis]), str(piece.areas[0].shape[axis])
        else:
            first, count = f"MIN({name}({piece.text}))", f"{name}S({piece.text})"
        if single or count == "1":
            return _Piece(first)
        return _Piece(
            f"SEQUENCE({count},1,{first})" if name == "ROW" else f"SEQUENCE(1,{count},{first})", True
        )

    def _refuse_skipping(self, name: str, pieces: list[_Piece]) -> None:
        """SUBTOTAL and AGGREGATE skip hidden rows and other subtotals, of which the engine knows nothing."""
        for area in (area for piece in pieces for area in piece.areas):
            formulas = " ".join(self.book.formulas.get(cell, "") for cell in self.book.within(area))
            if self.book.hides_rows(area) or re.search("(?i)SUBTOTAL|AGGREGATE", formulas):
                raise CannotRun(f"calls {name} on hidden rows or on other subtotals")

    def _mended(self, name: str, pieces: list[_Piece], single: bool) -> list[_Piece]:
        """Return a function's arguments in a form from which the engine gets the spreadsheet's result."""
        if not pieces:
            return pieces
        if name.endswith(("IF", "IFS")) and _TAKES.get(name, "").endswith("(RV)"):
            return self._with_criteria(name, pieces)
        if name == "INDEX":
            return self._with_indices(pieces, single)
        if name == "INDIRECT":
            style = pieces[1].text if pieces[1:] else "TRUE"
            home = _text(self.cell.sheet), self.cell.row, self.cell.column
            return [_Piece(_own("ADDRESS", pieces[0].text, style, *home), pieces[0].many)]
        if name == "TEXT" and not re.fullmatch(r'"(#,##)?0(\.0+)?%?"', pieces[-1].text):
            raise CannotRun("calls TEXT with more than a plain number format")
        return pieces

    def _with_criteria(self, name: str, pieces: list[_Piece]) -> list[_Piece]:
        """Round the calculated cells that SUMIF and its kin compare."""
        pieces = [self._as_array(piece) for piece in pieces]
        if len(pieces) == 3 and name.endswith("IF") and pieces[0].areas and pieces[2].areas:
            # Only the first cell of the range to be summed counts. It takes the size of the other.
            (rows, columns), summed = pieces[0].areas[0].shape, pieces[2].areas[0]
            pieces[2] = _reference(
                [summed._replace(bottom=summed.top + rows - 1, right=summed.left + columns - 1)]
            )
        if all(piece.areas for piece in pieces if piece.is_reference):
            for at in range(_TAKES[name].index("("), len(pieces) - 1, 2):
                if any(map(self.book.has_formulas, pieces[at].areas)):
                    pieces[at] = _rounded(pieces[at])
        return pieces

    def _with_indices(self, pieces: list[_Piece], single: bool) -> list[_Piece]:
        """Round the indices of INDEX. Where one cell is wanted, an index of 0 means the formula's own."""
        source, *indices = pieces
        if source.areas and len(indices) == 1 and 1 not in source.areas[0].shape:
            raise CannotRun("gives INDEX one index for a range of several rows and columns")
        if not (single and source.areas):
            return [source, *map(_rounded, indices)]
        area = source.areas[0]
        own = [self.cell.row - area.top + 1, self.cell.column - area.left + 1]
        places = [
            1 if size == 1 else at if at > 0 else "#VALUE!" for at, size in zip(own, area.shape, strict=True)
        ]
        places = places[::-1] if len(indices) == 1 and area.shape[0] == 1 else places
        indices[:2] = [
            piece if piece.many or _is_constant(piece) else _Piece(_own("INDEX", piece.text, at))
            for piece, at in zip(indices, places, strict=False)
        ]
        return [source, *indices]

    def _call(self, name: str, kinds: str, pieces: list[_Piece]) -> _Piece:
        texts, kinds = [piece.text for piece in pieces], kinds[: len(pieces)]
        gives_range = _gives_range(name, pieces)
        if any(piece.many for kind, piece in zip(kinds, pieces, strict=True) if kind == "V"):
            if name in ("OFFSET", "INDIRECT") or name in _GIVE_ARRAYS:
                raise CannotRun(f"gives {name} an array in place of one value")
            letters = "".join(kind if text else "_" for kind, text in zip(kinds, texts, strict=True))
            return _Piece(_own("EACH", f'"{name}"', f'"{letters.replace("B", "V")}"', *texts), True)
        branches = [piece for kind, piece in zip(kinds, pieces, strict=True) if kind == "B"]
        sources = {"INDEX": pieces[:1], "IFERROR": []}.get(name, branches)
        is_reference = name in ("OFFSET", "INDIRECT") or (
            bool(sources) and all(p.is_reference for p in sources)
        )
        many = gives_range or name in _GIVE_ARRAYS or any(piece.many for piece in branches)
        return _Piece(f"{name}({','.join(texts)})", many, is_reference)


def _with_defaults(name: str, pieces: list[_Piece]) -> list[_Piece]:
    """Fill in the arguments that are left out, where the engine would take them for zero."""
    if name in ("LINEST", "LOGEST", "TREND", "GROWTH") and len(pieces) > 1:
        y = pieces[0].text
        x = pieces[1].text or f"SEQUENCE(ROWS({y}),COLUMNS({y}))"
        defaults = ["", x, *[x] * (name in ("TREND", "GROWTH")), "TRUE"]
    elif name.endswith((".MATH", ".PRECISE")):
        defaults = ["", "1"]
    elif name == "XLOOKUP":
        defaults = ["", "", "", "#N/A"]
    else:
        return pieces
    filled = [piece if piece.text else _Piece(text) for piece, text in zip(pieces, defaults, strict=False)]
    return filled + pieces[len(filled) :]


def _gives_range(name: str, pieces: list[_Piece]) -> bool:
    """Tell whether a function that picks cells may pick more than one."""
    texts = [piece.text for piece in pieces]
    if name == "OFFSET" and pieces:
        sizes = [*texts[3:], "", ""][:2]
        return any(size != "1" and (size or pieces[0].many) for size in sizes)
    if name == "INDEX" and pieces:
        is_line = bool(pieces[0].areas) and 1 in pieces[0].areas[0].shape
        return bool({"", "0"} & set(texts[1:3])) or (len(pieces) < 3 and not is_line)
    if name == "XLOOKUP" and len(pieces) > 2:
        return not (pieces[2].areas and 1 in pieces[2].areas[0].shape) or any(p.many for p in pieces[3:4])
    return name == "INDIRECT"
