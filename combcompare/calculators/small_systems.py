"""Four linear equations in four unknowns, for many rows at once."""

from itertools import combinations

import numpy as np

_SINGULAR = 1e-12


def zero_of(*equations: np.ndarray) -> np.ndarray:
    """One, and the unknowns that make the four equations zero. NaN where they do not settle them.

    An equation has a constant and four coefficients, by rows. Cramer's rule on whole arrays is several
    times quicker than a library call that factorises each row's matrix.

    >>> rows = np.array([[-6.0, 2, 1, 0, 0], [-4, 0, 1, 0, 0], [1, 0, 0, 1, 1], [-2, 0, 0, 0, 1]])
    >>> zero_of(*rows[..., None]).T
    array([[ 1.,  1.,  4., -3.,  2.]])
    """
    columns = range(len(equations) + 1)
    upper, lower = (
        {(i, j): one[i] * other[j] - one[j] * other[i] for i, j in combinations(columns, 2)}
        for one, other in (equations[:2], equations[2:])
    )

    def determinant(a: int, b: int, c: int, d: int) -> np.ndarray:
        """Of these columns, by Laplace's expansion along the first two equations."""
        return (
            (upper[a, b] * lower[c, d] + upper[c, d] * lower[a, b])
            - (upper[a, c] * lower[b, d] + upper[b, d] * lower[a, c])
            + (upper[a, d] * lower[b, c] + upper[b, c] * lower[a, d])
        )

    cofactors = np.array([(-1) ** out * determinant(*(c for c in columns if c != out)) for out in columns])
    whole = cofactors[0]
    return cofactors / np.where(np.abs(whole) > _SINGULAR, whole, np.nan)
