"""Where the bundled data are: inside the package in a wheel, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE if (_PACKAGE / "mechanisms").is_dir() else _PACKAGE.parent

MECHANISMS = _ROOT / "mechanisms"
STUDIES = _ROOT / "studies"
