"""The rules of wording that the opening of every study keeps."""

import re

from combcompare.common.document import Grid, Heading, Paragraph
from combcompare.report.study.findings import MOST_FINDINGS, findings_of

IDENTIFIERS = (
    r"enthalpy-(balance|table)|twelve-species-classic|heat-capacity|lack-of-oxygen|cantera|\b(HP|UV|ok)\b"
)


def assert_plain_opening(folder):
    answer, others = findings_of(folder)
    title, first, *rest = folder.findings()
    assert isinstance(title, Heading) and first == Paragraph(" ".join(answer))
    assert 1 <= len(answer) <= 2 and len(others) <= MOST_FINDINGS
    for sentence in (*answer, *others):
        assert sentence[0].isupper() and sentence.endswith("."), sentence
        assert not re.search(
            rf"[;:]|\. | \(|{IDENTIFIERS}|\d\d\.\d+ K too|[+-]\d\d+\.\d+ K|φ = \d\.\d{{4}}", sentence
        ), sentence
    if any(isinstance(block, Grid) for block in rest):
        assert "A gap is a method's result minus the reference." in rest[1].text
