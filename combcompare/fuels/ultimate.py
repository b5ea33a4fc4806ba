"""Ultimate analyses, and conversion between their bases. All values are mass fractions."""

from typing import NamedTuple

from combcompare.errors import InputError, unknown
from combcompare.fuels.families import holds

_LEFT_OUT = {
    "as-received": (),
    "air-dried": (),  # that sample has a moisture of its own: see `Shares`
    "dry": ("moisture",),
    "dry-ash-free": ("moisture", "ash"),
    "organic": ("moisture", "ash", "S"),
}
BASES = tuple(_LEFT_OUT)


class Analysis(NamedTuple):
    """A fuel as received. H and O leave out the moisture's; `ash` is all mineral matter."""

    C: float = 0.0
    H: float = 0.0
    O: float = 0.0
    N: float = 0.0
    S: float = 0.0
    ash: float = 0.0
    moisture: float = 0.0


class Shares(NamedTuple):
    """What links the bases. All are as received, but for the air-dried sample's own moisture."""

    moisture: float = 0.0
    ash: float = 0.0
    S: float = 0.0
    air_dried_moisture: float | None = None

    def of(self, basis: str) -> float:
        """The kg on `basis` that 1 kg as received gives.

        >>> Shares(moisture=0.625, air_dried_moisture=0.25).of("air-dried")
        0.5
        """
        if basis != "air-dried":
            share: float = 1 - sum(getattr(self, entry) for entry in left_out(basis))
        elif self.air_dried_moisture is None:
            raise InputError("an air-dried value needs an analysis with air_dried_moisture. Add it.")
        else:
            share = (
                (1 - self.moisture) / (1 - self.air_dried_moisture)
                if holds(self.air_dried_moisture < 1)
                else 0
            )
        if holds(share <= 0):
            raise InputError("ash and moisture leave nothing to burn. Check them.")
        return share

    def water_left_out(self, basis: str) -> float:
        """Per kg as received."""
        if basis == "air-dried":
            return 1 - self.of(basis)
        return self.moisture if "moisture" in left_out(basis) else 0.0


def left_out(basis: str) -> tuple[str, ...]:
    """The entries that a basis does not count."""
    if basis not in BASES:
        raise unknown("basis", basis, BASES)
    return _LEFT_OUT[basis]


def basis_factor(analysis: Analysis, basis: str) -> float:
    """What takes a fraction or a heating value from as received to `basis`: 1/(1 - W), 1/(1 - A - W), ...

    >>> basis_factor(Analysis(C=0.8, moisture=0.2), "dry")
    1.25
    """
    return 1 / Shares(analysis.moisture, analysis.ash, analysis.S).of(basis)


def on_basis(analysis: Analysis, basis: str) -> Analysis:
    """The analysis with what `basis` leaves out removed, and the rest scaled up to one.

    >>> on_basis(Analysis(C=0.45, H=0.05, ash=0.25, moisture=0.25), "dry-ash-free")[:2]
    (0.9, 0.1)
    """
    factor, dropped = basis_factor(analysis, basis), left_out(basis)
    return Analysis(*(0.0 if entry in dropped else factor * x for entry, x in analysis._asdict().items()))


def as_received(stated: Analysis, basis: str) -> Analysis:
    """The reverse of `on_basis`. The entries of `stated` that `basis` leaves out are as received already."""
    factor, dropped = basis_factor(stated, basis), left_out(basis)
    return Analysis(*(x if entry in dropped else x / factor for entry, x in stated._asdict().items()))


def mineral_matter(ash: float, moisture: float, carbonate_CO2: float, k: float) -> float:
    """A_true + CO2 for carbonate-rich fuels, where A_true = A - k (1 - W) and k is 0.02 to 0.041.

    With this for its ash, an analysis has the dry ash-free factor 1/(1 - A_true - W - CO2).

    >>> round(mineral_matter(ash=0.45, moisture=0.1, carbonate_CO2=0.15, k=0.02), 3)
    0.582
    """
    true_ash = ash - k * (1 - moisture)
    if holds(true_ash < 0):
        raise InputError("carbonate_k leaves less than no ash. Check it and the ash.")
    return true_ash + carbonate_CO2
