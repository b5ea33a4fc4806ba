"""An uploaded table, the boxes that correct how it is read, and the sidebar's case that fills it in."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from combcompare import api
from combcompare.common.document import Grid, first_few
from combcompare.errors import InputError, quoted
from combcompare.fields import FIELDS, MIXTURE_FIELDS, ways_to_set
from combcompare.gui import display, labels
from combcompare.gui.forms import files
from combcompare.gui.forms.fuel import basis_in_words
from combcompare.gui.forms.sidebar import Shared, sidebar
from combcompare.gui.widgets import LASTING
from combcompare.inputs import limits
from combcompare.inputs.headings.matching import IGNORE
from combcompare.inputs.tables.file import TABLE_SUFFIXES, TableFile, is_workbook
from combcompare.messages import NO_MIXTURE, UNUSED_COLUMN, topic_of
from combcompare.report.formats.markdown import escape

_COLUMNS_AT_ONCE, _UNSCROLLED = 25, 6
_OPENED = "columns opened"
_WIDTHS = (4, 4, 3, 2)
LABEL = f"Your table, as a CSV file or a spreadsheet, with up to {limits.GUI_CASES:,} rows"
NOTE = "These values are used only where your table gives none."
EXAMPLE = (
    "id,fuel,phi,T [°C],P [bar],T mine [K]\nburner 1,CH4,0.85,25,1,2090\nburner 2,propane,1.1,150,5,2350\n"
)
_OF_RESULTS = re.compile(
    r"(?i)(?<![a-z])t?(mine|my|own|results?|answers?|calc\w*|flame|ad|adiabatic)(?![a-z])"
)
_COOLEST_RESULT = 400  # in any unit; a smaller number is hardly a flame's temperature
_ANALYSES = {"C", "ultimate"}
_COMPOSITIONS = {*_ANALYSES, "formula", "blend", *api.choices("gases that burn")}
_MIXTURES = set(ways_to_set("phi", in_tables=True))
# For each box of the sidebar, the columns that stand in for it.
_SET_BY = {
    name: set(ways_to_set(name, in_tables=True)) if field.column else {name}
    for name, field in FIELDS.items()
    if field.label and name != "fuel" and field.sets != ("phi",)
}
# These are the library's defaults. If we passed them, it would not warn about unused columns.
_DEFAULTS = {"phi": "1", "oxidizer": "air", "constraint": "HP"}


@dataclass(frozen=True)
class Upload:
    """Holds an uploaded table. `columns` are the corrections, and `own` is the column of the user's results.

    `seen` is None for a file in which no table is found; whoever reads the file then says why.
    """

    file: TableFile
    columns: dict[str, str] = field(default_factory=dict)
    skip_bad_rows: bool = False
    own: str | None = None
    seen: "api.Preview | None" = None
    key: str = ""  # for further boxes that belong to this file


def offer_sample() -> None:
    """Show what a table of cases looks like, with buttons to try it and to download it."""

    def use() -> None:
        files.keep("cases", "sample.csv", EXAMPLE.encode())

    st.markdown(
        "Write one row for each case, and put units in the headings. A column may hold your own results, as"
        " the last one does in this sample:"
    )
    headings, *rows = (line.split(",") for line in EXAMPLE.splitlines())
    display.show([Grid(headings, rows, align="ll")])
    with st.container(horizontal=True):
        st.button("Try this sample", type="primary", on_click=use)
        display.offer("Download the sample", "sample.csv", EXAMPLE.encode("utf-8-sig"))


def table_upload(label: str, kind: str, asks_own: bool = False) -> Upload | None:
    """Draw the boxes that upload and correct a table. `kind` is 'cases', 'fuels' or 'readings'."""
    left, right = st.columns(2, gap="medium")
    with left:
        found = files.file_box(label, TABLE_SUFFIXES, kind)
    if not found:
        return None
    file, key = found[0]
    with right:
        own_box, other = st.columns([3, 2]) if asks_own else (st.container(), st.container())
        if is_workbook(file.data):
            sheet = other.text_input(labels.SHEET, placeholder="automatic", key=f"sheet {key}", **LASTING)
            file = replace(file, sheet=sheet.strip() or None)
        else:
            advice = "If letters look wrong, type the encoding of your file, such as cp1251."
            page = other.text_input(
                labels.ENCODING, placeholder="automatic", help=advice, key=f"page {key}", **LASTING
            )
            file = replace(file, encoding=page.strip() or None)
        skip = st.checkbox(labels.SKIP, key=f"skip {key}", **LASTING)
    key = f"{key} {file.sheet} {file.encoding}"
    plain = _preview("as it comes", Upload(file), kind)
    if plain is None:
        return Upload(file, skip_bad_rows=skip, key=key)
    own = _own_column(own_box, file, plain, key) if asks_own else None
    upload = Upload(file, _corrections(plain, key, own), skip, own, plain, key)
    if upload.columns or own:
        upload = replace(upload, seen=_preview("as corrected", upload, kind))
    _column_boxes(upload)
    return upload


@contextmanager
def columns_opened_if_blamed(upload: Upload) -> Iterator[None]:
    """Unfold the boxes of the columns if the table is refused with advice to use them."""
    try:
        yield
    except InputError as error:
        blames_columns = any(fix.option == "columns" for fix in error.fixes)
        if upload.seen and blames_columns and st.session_state.get(_OPENED) != upload.key:
            st.session_state[_OPENED] = upload.key
            st.rerun()
        raise


def _preview(slot: str, upload: Upload, kind: str) -> "api.Preview | None":
    def read() -> "api.Preview | None":
        try:
            return api.preview(upload.file, kind, upload.columns, [upload.own] if upload.own else [])
        except InputError:
            return None

    return display.latest(f"table {slot}", (upload, kind), read)


def _own_column(place: Any, file: TableFile, seen: "api.Preview", key: str) -> str | None:
    """Draw the list of columns that may hold the user's results, and return the chosen one.

    The columns that name no field come first. One that looks like the user's results is chosen at once.
    """
    names = {c.handle: c.heading for c in sorted(seen.columns, key=lambda column: bool(column.field))}
    state, key = st.session_state, f"own {key}"
    if key not in state:  # unlike a default, this can be cleared
        likely = (column.handle for column in seen.columns if _looks_like_results(column))
        state[key] = next((own for own in likely if _can_be_own(file, seen, own)), None)
    return place.selectbox(
        labels.OWN_COLUMN, list(names), None, names.get, key, placeholder="none", **LASTING
    )


def _looks_like_results(column: "api.SeenColumn") -> bool:
    heading = column.heading
    if column.field or not _OF_RESULTS.search(heading):
        return False
    numbers = [re.match(r"\d+", cell) for cell in column.first_cells]
    sizes = [float(number[0]) for number in numbers if number]
    return bool(sizes) and ("J/" in heading or min(sizes) >= _COOLEST_RESULT)


def _can_be_own(file: TableFile, seen: "api.Preview", handle: str) -> bool:
    """Tell whether the table can still be read with this column as the user's results."""
    as_own = _preview("as corrected", Upload(file, own=handle), "cases")
    return as_own is not None and (seen.is_refused or not as_own.is_refused)


def _typed(key: str) -> dict[tuple[str, str], Any]:
    """Return the corrections by column and box. They are kept here, as not all boxes are always drawn."""
    if st.session_state.get("corrections", (None,))[0] != key:
        st.session_state["corrections"] = key, {}
    return st.session_state["corrections"][1]


def _corrections(seen: "api.Preview", key: str, own: str | None) -> dict[str, str]:
    typed, found = _typed(key), {}
    for column in seen.columns:
        name = typed.get((column.handle, "field"))
        unit = typed.get((column.handle, "unit"), "").strip("[] ")
        if column.handle == own:
            name = "own" if unit else None
        elif unit:
            name = name or column.field
        if name:
            found[column.handle] = f"{name} [{unit}]" if unit and name != IGNORE else name
    return found


def _column_boxes(upload: Upload) -> None:
    seen, state = upload.seen, st.session_state
    assert seen
    if seen.is_refused:  # and it stays open while the user mends it
        state[_OPENED] = upload.key
    with st.expander(labels.COLUMNS, expanded=state.get(_OPENED) == upload.key):
        start, count = 0, len(seen.columns)
        if count > _COLUMNS_AT_ONCE:
            start = st.selectbox(
                "Columns",
                range(0, count, _COLUMNS_AT_ONCE),
                format_func=lambda first: f"{first + 1} to {min(first + _COLUMNS_AT_ONCE, count)}",
                key=f"first column {upload.key}",
            )
        # A long list scrolls, so that a refusal stays in sight under it.
        with st.container(gap="xsmall", height=290 if count > _UNSCROLLED else "content", border=False):
            titles = ("Heading and first cells", "We read it as", "Change it to", "Unit")
            for place, title in zip(st.columns(_WIDTHS), titles, strict=True):
                place.caption(title)
            for column in seen.columns[start : start + _COLUMNS_AT_ONCE]:
                _row(column, [IGNORE, *seen.fields], upload)
    st.caption(escape(_in_a_line(seen)))


def _row(column: "api.SeenColumn", fields: list[str], upload: Upload) -> None:
    typed, handle = _typed(upload.key), column.handle

    def tied(box: str, empty: str | None) -> dict[str, Any]:
        key = f"{box} of {handle} in {upload.key}"
        st.session_state.setdefault(key, typed.get((handle, box), empty))
        keep = {"on_change": lambda: typed.update({(handle, box): st.session_state[key]})}
        return {"key": key, "label_visibility": "collapsed"} | keep

    heading, reading, field_box, unit_box = st.columns(_WIDTHS, vertical_alignment="center")
    first = "; ".join(cell[:20] for cell in column.first_cells) or "empty"
    heading.text(f"{column.heading[:60]}:  {first}")
    reading.text(_reading(column) or "not used")
    is_own, name = handle == upload.own, escape(handle)
    looks: dict[str, Any] = {"placeholder": "no change", "disabled": is_own, "format_func": _field_entry}
    chosen = field_box.selectbox(f"Field of {name}", fields, None, **looks, **tied("field", None))
    has_no_field = not is_own and (chosen == IGNORE or not (chosen or column.field))
    unit_box.text_input(f"Unit of {name}", placeholder="e.g. °C", disabled=has_no_field, **tied("unit", ""))


def _reading(column: "api.SeenColumn") -> str:
    words = re.sub(
        r"^[A-Z](?=[a-z])", lambda first: first[0].lower(), labels.FIELDS.get(column.field, column.field)
    )
    return f"{words} in {column.unit}" if column.unit else words


def _field_entry(name: str) -> str:
    """Give a field's short name too, as messages use that."""
    return f"{name} · {labels.FIELDS[name]}" if name in labels.FIELDS else name


def _in_a_line(seen: "api.Preview") -> str:
    read = first_few([_reading(column) for column in seen.columns if column.field], 12)
    unused = first_few([quoted(column.heading) for column in seen.columns if not column.field], 6)
    return f"Columns read: {read or 'no column'}." + (f" Not used: {unused}." if unused else "")


@dataclass(frozen=True)
class TableCase:
    """Holds a table and the sidebar's case. `notices` say what was taken from the sidebar on a guess."""

    upload: Upload
    shared: Shared
    fields: dict[str, str]
    notices: list[str]

    @property
    def reading(self) -> dict[str, Any]:
        """How the table is read, as keywords for the functions of `api`."""
        upload = self.upload
        return {
            "own_columns": [upload.own] if upload.own else [],
            "columns": upload.columns,
            "sheet": upload.file.sheet,
            "encoding": upload.file.encoding,
            "skip_bad_rows": upload.skip_bad_rows,
        }


def case_beside(upload: Upload, unused: Collection[str] = ()) -> TableCase:
    """Draw the sidebar, and return the case. A box is greyed if the table sets its field in every row."""
    columns = upload.seen.columns if upload.seen else []
    present = {column.field for column in columns}
    full = {column.field for column in columns if not column.has_blanks}
    own_fuels = bool(present & _COMPOSITIONS) or "fuel" in full
    taken = {name for name, ways in _SET_BY.items() if ways & full} | ({"fuel"} if own_fuels else set())
    shared = sidebar({*taken, *unused}, NOTE)
    fields = {name: text for name, text in shared.fields.items() if _DEFAULTS.get(name) != text}
    of_the_fuel = fields.keys() - {*_SET_BY, *MIXTURE_FIELDS}
    notices = []
    if "fuel" in present and of_the_fuel - {"fuel"}:  # or these would describe the fuel of every row
        fields = {name: text for name, text in fields.items() if name not in of_the_fuel}
        notices.append(
            "Rows without a fuel cannot use the sidebar's fuel, because you gave it data of its own."
        )
    elif not own_fuels:
        rows = (
            "rows that name no fuel burn"
            if "fuel" in present
            else "no column gives the fuel, so every row burns"
        )
        notices.append(f"{rows} {fields.get('fuel') or 'the analysis'}, from the sidebar.")
    mixture = [
        f"{FIELDS[name].label} = {shared.fields[name]}" for name in MIXTURE_FIELDS if name in shared.fields
    ]
    if mixture:
        rows = (
            "rows that set no mixture have"
            if present & _MIXTURES
            else "no column sets the mixture, so every row has"
        )
        notices.append(f"{rows} {mixture[0]}, from the sidebar.")
    if shared.units != "K":
        notices += [
            f"{quoted(column.heading)} is read in K. If it is in {shared.scale.unit}, set that unit under"
            f" “{labels.COLUMNS}”."
            for column in columns
            if column.unit == "K" and not re.search(r"(?i)(?<![a-z])(k|kelvin)(?![a-z])", column.heading)
        ]
    if present & _ANALYSES and "basis" not in present:
        fields |= _basis(upload)
    doubts = [line for line in upload.seen.doubts if topic_of(line) == UNUSED_COLUMN] if upload.seen else []
    together = ["\n".join(f"{upload.file.name}: {line}" for line in notices)] if notices else []
    return TableCase(upload, shared, fields, [*together, *doubts])


def notices_beside(case: TableCase, of_the_library: list[str]) -> list[str]:
    """Return our notices and the library's, except its one on a missing mixture, which would repeat ours."""
    return [*case.notices, *(line for line in of_the_library if topic_of(line) != NO_MIXTURE)]


def _basis(upload: Upload) -> dict[str, str]:
    empty = "as the headings say, or else as received"
    looks: dict[str, Any] = {"placeholder": empty, "key": f"basis {upload.key}", "width": 400, **LASTING}
    basis = st.selectbox(labels.FIELDS["basis"], api.choices("bases"), None, basis_in_words, **looks)
    return {"basis": basis} if basis else {}
