"""A workbook's number as its sheet shows it: the format may hold a per cent sign, a unit or leading zeros."""

import re

_PIECES = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|((?i:general)|.)')


def as_shown(value: float, number_format: str) -> object:
    """Text where the format changes what the number means, but never rounded.

    >>> as_shown(0.2, "0%"), as_shown(400, '0 "°C"'), as_shown(20, "0.0_%"), as_shown(7, "000")
    ('20%', '400 °C', 20, '007')
    """
    if number_format == "General":
        return value
    if re.fullmatch("00+", number_format) and value == int(value):
        return f"{int(value):0{len(number_format)}d}"
    codes, suffix = "", ""
    for quoted, escaped, code in _PIECES.findall(number_format):
        if code == ";":
            break
        if code and (code in "0#?.,%" or code.lower() == "general" or (code in "Ee+-" and not suffix)):
            codes, suffix = codes + code, suffix if code == "%" else ""
        else:
            suffix += quoted or escaped or code
    if "%" in codes:
        return with_unit(value * 100, f"%{suffix.rstrip()}")
    thousands = len(codes) - len(codes.rstrip(","))
    return with_unit(value / 1000**thousands, f" {suffix.strip()}") if is_unit_like(suffix) else value


def is_unit_like(text: str) -> bool:
    return bool(re.search(r"[^\W\d_]|[%°‰℃℉]", text))


def with_unit(value: float, unit: str) -> str:
    number = f"{value:.14g}"
    # A fourth decimal keeps the point from being taken for a thousands separator.
    return f"{number}0{unit}" if re.search(r"\.\d{3}$", number) else f"{number}{unit}"
