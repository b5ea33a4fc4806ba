"""Convert ultimate analyses between their bases. All values are mass fractions."""

from typing import NamedTuple

from combcompare.errors import InputError, unknown
from combcompare.fuels.vectorised import true_of_family

_LEFT_OUT = {
    "as-received": (),
    "air-dried": (),  # that sample has a moisture of its own: see `Shares`
    "dry": ("moisture",),
    "dry-ash-free": ("moisture", "ash"),
    "organic": ("moisture", "ash", "S"),
}
BASES = tuple(_LEFT_OUT)


class Analysis(NamedTuple):
    """An ultimate analysis gives the mass fractions of a fuel's elements, ash and moisture.

    It is of the fuel as received, unless a function says otherwise. The entries should sum to one, but
    nothing here checks that.

    Attributes
    ----------
    C : float
        The mass fraction of carbon, in kg/kg.
    H : float
        The mass fraction of hydrogen, without that in the moisture, in kg/kg.
    O : float
        The mass fraction of oxygen, without that in the moisture, in kg/kg.
    N : float
        The mass fraction of nitrogen, in kg/kg.
    S : float
        The mass fraction of sulphur, in kg/kg.
    ash : float
        The mass fraction of all mineral matter, in kg/kg.
    moisture : float
        The mass fraction of water, in kg/kg.

    Examples
    --------
    >>> coal = Analysis(C=0.80, H=0.05, O=0.045, N=0.015, S=0.01, ash=0.08)
    >>> coal.moisture, round(sum(coal), 9)
    (0.0, 1.0)
    """

    C: float = 0.0
    H: float = 0.0
    O: float = 0.0
    N: float = 0.0
    S: float = 0.0
    ash: float = 0.0
    moisture: float = 0.0


class Shares(NamedTuple):
    """The shares of moisture, ash and sulphur link one basis of an analysis to another.

    Attributes
    ----------
    moisture : float
        The mass fraction of water in the fuel as received, in kg/kg.
    ash : float
        The mass fraction of mineral matter in the fuel as received, in kg/kg.
    S : float
        The mass fraction of sulphur in the fuel as received, in kg/kg.
    air_dried_moisture : float or None
        The mass fraction of water in the air-dried sample, in kg/kg, if it is known.

    Examples
    --------
    >>> Shares(moisture=0.25, ash=0.125).of("dry-ash-free")
    0.625
    """

    moisture: float = 0.0
    ash: float = 0.0
    S: float = 0.0
    air_dried_moisture: float | None = None

    def of(self, basis: str) -> float:
        r"""Return the mass on a basis that one kilogram of the fuel as received gives.

        Parameters
        ----------
        basis : str
            One of "as-received", "air-dried", "dry", "dry-ash-free" and "organic".

        Returns
        -------
        float
            The mass, in kg per kg as received.

        Raises
        ------
        InputError
            If the basis is unknown, if it needs a missing `air_dried_moisture`, or if no mass is left.

        Notes
        -----
        By the definitions of the bases [1]_, the mass :math:`s` is

        .. math::

            s_\text{as received} &= 1 \\
            s_\text{air-dried} &= (1 - W) / (1 - M) \\
            s_\text{dry} &= 1 - W \\
            s_\text{dry ash-free} &= 1 - W - A \\
            s_\text{organic} &= 1 - W - A - S

        where :math:`W`, :math:`A` and :math:`S` are the moisture, ash and sulphur as received, and :math:`M`
        is the moisture of the air-dried sample. Drying is taken to remove only water.

        References
        ----------
        .. [1] University course notes on combustion, which the manual's page on the methods describes.

        Examples
        --------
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
                if true_of_family(self.air_dried_moisture < 1)
                else 0
            )
        if true_of_family(share <= 0):
            raise InputError("ash and moisture leave nothing to burn. Check them.")
        return share

    def water_left_out(self, basis: str) -> float:
        r"""Return the mass of the fuel's moisture that a basis does not count.

        Parameters
        ----------
        basis : str
            One of "as-received", "air-dried", "dry", "dry-ash-free" and "organic".

        Returns
        -------
        float
            The water, in kg per kg as received.

        Notes
        -----
        This is a mass balance on the definitions of the bases [1]_. The air-dried basis leaves out

        .. math:: w = 1 - \frac{1 - W}{1 - M}

        where :math:`W` is the moisture as received, and :math:`M` is that of the air-dried sample. The three
        dry bases leave out all of :math:`W`, and the as-received basis leaves out none.

        References
        ----------
        .. [1] University course notes on combustion, which the manual's page on the methods describes.

        Examples
        --------
        >>> Shares(moisture=0.625, air_dried_moisture=0.25).water_left_out("air-dried")
        0.5
        """
        if basis == "air-dried":
            return 1 - self.of(basis)
        return self.moisture if "moisture" in left_out(basis) else 0.0


def left_out(basis: str) -> tuple[str, ...]:
    r"""Return the names of the entries of an analysis that a basis does not count.

    Parameters
    ----------
    basis : str
        One of "as-received", "air-dried", "dry", "dry-ash-free" and "organic".

    Returns
    -------
    tuple of str
        The names of those attributes of `Analysis`.

    Raises
    ------
    InputError
        If the basis is unknown.

    Notes
    -----
    These entries define the basis [1]_. One kilogram as received gives

    .. math:: s = 1 - \sum_j x_j

    kilograms on it, where :math:`x_j` is the mass fraction as received of each entry left out. The air-dried
    basis is the exception. It leaves out no whole entry, only a part of the moisture: see `Shares.of`.

    References
    ----------
    .. [1] University course notes on combustion, which the manual's page on the methods describes.

    Examples
    --------
    >>> left_out("dry-ash-free")
    ('moisture', 'ash')
    """
    if basis not in BASES:
        raise unknown("basis", basis, BASES)
    return _LEFT_OUT[basis]


def basis_factor(analysis: Analysis, basis: str) -> float:
    r"""Return the factor that takes a mass fraction from the fuel as received to another basis.

    Parameters
    ----------
    analysis : Analysis
        The mass fractions as received, in kg/kg. Only the entries that the basis leaves out are used.
    basis : str
        One of "as-received", "dry", "dry-ash-free" and "organic".

    Returns
    -------
    float
        The factor, in kg as received per kg on the basis.

    Raises
    ------
    InputError
        If the basis is unknown or leaves no mass. An analysis does not hold the moisture of an air-dried
        sample, so "air-dried" is refused too: use `Shares.of` for it.

    Notes
    -----
    By the definitions of the bases [1]_, the factor :math:`f` is one as received, and otherwise

    .. math::

        f_\text{dry} = \frac{1}{1 - W}, \quad
        f_\text{dry ash-free} = \frac{1}{1 - W - A}, \quad
        f_\text{organic} = \frac{1}{1 - W - A - S}

    where :math:`W`, :math:`A` and :math:`S` are the moisture, ash and sulphur as received.

    The factor also converts a higher heating value to the dry or the dry ash-free basis. It is not enough for
    a lower heating value, which the moisture's latent heat changes, nor for a heating value on the organic
    basis, which loses the sulphur's heat.

    References
    ----------
    .. [1] University course notes on combustion, which the manual's page on the methods describes.

    Examples
    --------
    >>> basis_factor(Analysis(C=0.8, moisture=0.2), "dry")
    1.25
    """
    return 1 / Shares(analysis.moisture, analysis.ash, analysis.S).of(basis)


def on_basis(analysis: Analysis, basis: str) -> Analysis:
    r"""Convert an analysis from the fuel as received to another basis.

    Parameters
    ----------
    analysis : Analysis
        The mass fractions as received, in kg/kg.
    basis : str
        One of "as-received", "dry", "dry-ash-free" and "organic".

    Returns
    -------
    Analysis
        The mass fractions on that basis, in kg/kg. The entries that it leaves out are zero.

    Notes
    -----
    By the definition of a basis [1]_, each mass fraction :math:`x` that it counts becomes

    .. math:: x_\text{basis} = f \, x_\text{as received}

    where :math:`f` is the `basis_factor`. The result sums to one if the analysis does.

    References
    ----------
    .. [1] University course notes on combustion, which the manual's page on the methods describes.

    Examples
    --------
    >>> on_basis(Analysis(C=0.45, H=0.05, ash=0.25, moisture=0.25), "dry-ash-free")[:2]
    (0.9, 0.1)
    """
    factor, dropped = basis_factor(analysis, basis), left_out(basis)
    return Analysis(*(0.0 if entry in dropped else factor * x for entry, x in analysis._asdict().items()))


def as_received(stated: Analysis, basis: str) -> Analysis:
    r"""Convert an analysis from the basis on which it is stated to the fuel as received.

    Parameters
    ----------
    stated : Analysis
        The mass fractions, in kg/kg. The entries that the basis counts are on that basis, and those that it
        leaves out are as received.
    basis : str
        One of "as-received", "dry", "dry-ash-free" and "organic".

    Returns
    -------
    Analysis
        The mass fractions as received, in kg/kg.

    Notes
    -----
    By the definition of a basis [1]_, each mass fraction :math:`x` that it counts becomes

    .. math:: x_\text{as received} = x_\text{basis} / f

    where :math:`f` is the `basis_factor`. The other entries stay as they are. This undoes `on_basis`, once
    the entries which that function sets to zero are put back.

    References
    ----------
    .. [1] University course notes on combustion, which the manual's page on the methods describes.

    Examples
    --------
    >>> wet = as_received(Analysis(C=0.9, ash=0.1, moisture=0.5), "dry")
    >>> wet.C, wet.ash, wet.moisture
    (0.45, 0.05, 0.5)
    """
    factor, dropped = basis_factor(stated, basis), left_out(basis)
    return Analysis(*(x if entry in dropped else x / factor for entry, x in stated._asdict().items()))


def mineral_matter(ash: float, moisture: float, carbonate_CO2: float, k: float) -> float:
    """Return the mineral matter of a fuel that is rich in carbonates, such as oil shale.

    Parameters
    ----------
    ash : float
        The measured mass fraction of ash, in kg per kg as received.
    moisture : float
        The mass fraction of water, in kg per kg as received.
    carbonate_CO2 : float
        The CO2 that the carbonates give off, in kg per kg as received.
    k : float
        The correction to the ash, in kg per kg of dry fuel. It lies between 0.02 and 0.041.

    Returns
    -------
    float
        The mass fraction of mineral matter, in kg per kg as received.

    Raises
    ------
    InputError
        If the correction is larger than the ash.

    Notes
    -----
    Carbonates lose their CO2 when a sample is ashed, so the ash understates the mineral matter [1]_:

    .. math:: m = A - k (1 - W) + c

    Here :math:`m` is the mineral matter, :math:`A` the measured ash, :math:`W` the moisture and :math:`c` the
    carbonates' CO2. The first two terms are the true ash. An analysis with :math:`m` for its ash has the dry
    ash-free factor :math:`1 / (1 - m - W)`. The correction is empirical, and is meant for shale.

    References
    ----------
    .. [1] University course notes on combustion, which the manual's page on the methods describes.

    Examples
    --------
    >>> round(mineral_matter(ash=0.45, moisture=0.1, carbonate_CO2=0.15, k=0.02), 3)
    0.582
    """
    true_ash = ash - k * (1 - moisture)
    if true_of_family(true_ash < 0):
        raise InputError("the correction by carbonate_k is larger than the ash. Check both values.")
    return true_ash + carbonate_CO2
