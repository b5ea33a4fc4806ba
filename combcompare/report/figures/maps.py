"""Maps of the simplest method that is good enough."""

from collections.abc import Sequence

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from combcompare.analysis.dimensions import Dimension, Slice, thinned
from combcompare.analysis.gaps import Gaps
from combcompare.analysis.validity import Tolerance, by_simplicity, simplest_map
from combcompare.report.figures import style

_MOST_CELLS = 300


def validity_map(
    gaps: Gaps, tolerance: Tolerance, x: Dimension, y: Dimension, parts: Sequence[Slice]
) -> Figure:
    known = style.colours(gaps.kinds)
    colours = {method: known[method] for method in by_simplicity(gaps)} | {"none: use equilibrium": "#DDDDDD"}
    figure, grid = style.panels(1, len(parts), height=3.0, sharey=True)
    used: set[int] = set()
    for axes, part in zip(grid[0], parts, strict=True):
        columns, rows = (thinned(np.arange(len(dimension)), _MOST_CELLS) for dimension in (x, y))
        cells = simplest_map(gaps, tolerance, x, y, part)[np.ix_(rows, columns)]
        used.update(np.unique(cells).tolist())
        palette = ListedColormap(list(colours.values()))
        axes.pcolormesh(
            _edges(x, columns),
            _edges(y, rows),
            cells,
            cmap=palette,
            vmin=-0.5,
            vmax=len(colours) - 0.5,
            rasterized=cells.size > 5000,
        )
        axes.set_title(style.label(part.title))
        style.label_axis(axes, x)
        style.label_axis(axes, y, "y", named=axes is grid[0, 0])
    handles = {
        style.label(name): Patch(color=colour)
        for rank, (name, colour) in enumerate(colours.items())
        if rank in used
    }
    style.legend(figure, handles)
    return figure


def _edges(dimension: Dimension, codes: np.ndarray) -> np.ndarray:
    """Cells meet halfway between the points, and end at the outermost ones."""
    points = dimension.shown[codes]
    middles = (
        np.sqrt(points[1:] * points[:-1])
        if style.is_logarithmic(dimension)
        else (points[1:] + points[:-1]) / 2
    )
    margin = 0.0 if dimension.numeric else 0.5
    return np.array([points[0] - margin, *middles, points[-1] + margin])
