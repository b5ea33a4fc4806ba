"""A study file that someone has sent, and that must not reach for the files of this machine."""

from collections.abc import Iterator
from pathlib import PurePath

from combcompare.errors import InputError, located
from combcompare.inputs import limits
from combcompare.inputs.text import decode, key_of
from combcompare.study.overrides import Overrides
from combcompare.study.study import Study, build_study
from combcompare.study.toml_file import StudyFile, parse_study
from combcompare.thermo.loading import NAMED


def load_sent_study(name: str, data: bytes, units: str | None, most_cases: int) -> Study:
    """`name` only labels it."""
    with located(name):
        if len(data) > limits.MAX_STUDY_BYTES:
            raise InputError(f"is larger than the limit of {limits.MAX_STUDY_BYTES >> 20} MB. Shorten it.")
        settings = parse_study(decode(data)[0])
        if named := list(_files_named(settings)):
            raise InputError(f"an uploaded study cannot read other files. {' '.join(named)}")
        settings.title = settings.title or PurePath(name).stem
        study = build_study(settings, "study.toml", Overrides(units=units), most_cases=most_cases)
        limits.check_size(len(study.source), most_cases)
    return study


def _files_named(settings: StudyFile) -> Iterator[str]:
    if settings.cases:
        yield "Remove cases, which names a table."
    if settings.exhaust:
        yield "Remove [exhaust], which names a table of readings."
    if settings.thermo and settings.thermo.casefold() not in NAMED:
        yield f"Set thermo to one of {', '.join(NAMED)}."
    methods = settings.methods if isinstance(settings.methods, list) else []
    if any("workbook" in map(key_of, method) for method in methods if isinstance(method, dict)):
        yield "Remove the method that names a workbook."
