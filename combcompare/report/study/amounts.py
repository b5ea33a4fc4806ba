"""Temperatures, heats and gaps as text, on the scale that is being shown."""

import numpy as np

from combcompare.compared import IN_TEMPERATURE, Compared
from combcompare.document import fixed, signed
from combcompare.scales import shown


def temperature(kelvins: float, decimals: int = 0) -> str:
    return f"{fixed(shown().temperature(kelvins), decimals)} {shown().unit}"


def value(si: float, compared: Compared, decimals: int = 0) -> str:
    return f"{fixed(compared.value(si), decimals)} {compared.unit}"


def size(si: float, compared: Compared) -> str:
    return f"{fixed(abs(compared.gap(si)))} {compared.gap_unit}"


def gap(si: float, compared: Compared) -> str:
    return f"{bare_gap(si, compared)} {compared.gap_unit}"


def bare_gap(si: float, compared: Compared, decimals: int = 1) -> str:
    return signed(compared.gap(si), decimals)


def gap_span(gaps: np.ndarray, compared: Compared) -> str:
    ends = dict.fromkeys(bare_gap(end, compared, 0) for end in (np.nanmin(gaps), np.nanmax(gaps)))
    return f"{' to '.join(ends)} {compared.gap_unit}"


def bound(si: float, compared: Compared = IN_TEMPERATURE) -> str:
    """Rounded up, to follow the word 'within'.

    >>> bound(0.031), bound(0.0), bound(1.21)
    ('0.04 K', '0.01 K', '1.3 K')
    """
    width = abs(compared.gap(si))
    steps = 100 if width < 0.5 else 10
    return f"{max(-(-steps * width // 1), 1) / steps:g} {compared.gap_unit}"


def too_far(si: float, compared: Compared) -> str:
    return f"{size(si, compared)} too {compared.above if si > 0 else compared.below}"
