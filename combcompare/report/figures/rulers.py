"""Quick axes for a figure that will change no more.

Matplotlib builds five artists for each tick, and places and measures them all a dozen times for each file:
half the cost of a figure. A ruler moves one tick along the axis instead, and gives the same picture.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import XAxis, YAxis
from matplotlib.text import Text
from matplotlib.transforms import Bbox

_POINTS_IN_AN_INCH = 72
_AT_THE_END = 1e-10  # of the axis: a tick so little beyond it is still drawn


def use_rulers(axes: Axes) -> None:
    """Each tick will look like the first of its axis, and the axis's title stands below or to the left."""
    if not axes.axison:
        return
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_visible() and not len(axis.get_minorticklocs()):
            axes.add_artist(Ruler(axis)).set_clip_on(False)
            axis.set_visible(False)
    for spine in axes.spines.values():  # to measure one is to build all its ticks
        spine.set_in_layout(False)


class Ruler(Artist):
    def __init__(self, axis: XAxis | YAxis) -> None:
        super().__init__()
        self._axis, self._tick = axis, axis.majorTicks[0]
        self._is_level = isinstance(axis, XAxis)
        self._extents: dict[tuple[Text, str, float], Bbox] = {}
        self.set_zorder(axis.get_zorder())

    def get_tightbbox(self, renderer: Any = None) -> Bbox | None:
        marks = self._marks()
        if self._has_multiplier:
            with self._own_axis() as axis:
                return axis.get_tightbbox(renderer, for_layout_only=True)
        ticks = self._extent_of(marks, renderer)
        if not self._place_title(ticks).get_text():
            return ticks
        # No margin could make room for a title that is longer than its axis, so only its depth counts.
        title = self._axis.label.get_window_extent(renderer)
        corner = (ticks.x0, title.y0) if self._is_level else (title.x0, ticks.y0)
        return Bbox([corner, ticks.p1])

    def draw(self, renderer: Any) -> None:
        marks = self._marks()
        if self._has_multiplier:
            with self._own_axis() as axis:
                axis.draw(renderer)
            return
        for place, text in marks:
            self._move_tick(place, text)
            self._tick.draw(renderer)
        self._place_title(self._extent_of(marks, renderer)).draw(renderer)

    def _marks(self) -> list[tuple[float, str]]:
        """The place and the text of each tick that is in view."""
        axis = self._axis
        places = np.asarray(axis.get_majorticklocs(), float)
        texts = axis.get_major_formatter().format_ticks(places.tolist())
        scaled = axis.get_transform().transform
        low, high = np.sort(scaled(np.asarray(axis.get_view_interval())))
        slack, at = _AT_THE_END * (high - low), scaled(places)
        return [(places[n], texts[n]) for n in np.flatnonzero((at >= low - slack) & (at <= high + slack))]

    @property
    def _has_multiplier(self) -> bool:
        """Such as 1e6 at the end of the axis, for the latest marks. That is left to matplotlib."""
        return bool(self._axis.get_major_formatter().get_offset())

    @contextmanager
    def _own_axis(self) -> Iterator[XAxis | YAxis]:
        self._axis.set_visible(True)
        yield self._axis
        self._axis.set_visible(False)

    def _move_tick(self, place: float, text: str) -> None:
        self._tick.update_position(place)
        self._tick.label1.set_text(text)
        self._tick.label2.set_text(text)

    def _extent_of(self, marks: list[tuple[float, str]], renderer: Any) -> Bbox:
        """Of the panel, with these ticks and their labels."""
        length = self._pixels(self._tick.get_tick_padding()) if marks else 0.0
        panel = self._axis.axes.bbox
        boxes = [panel, panel.translated(*((0, -length) if self._is_level else (-length, 0)))]
        labels = [label for label in (self._tick.label1, self._tick.label2) if label.get_visible()]
        for place, text in marks:
            self._move_tick(place, text)
            boxes += [self._label_extent(label, renderer) for label in labels if text]
        corners = np.concatenate([box.get_points() for box in boxes])
        return Bbox([corners.min(axis=0), corners.max(axis=0)])

    def _label_extent(self, label: Text, renderer: Any) -> Bbox:
        """A text is measured once, wherever the layout then moves it."""
        anchor = label.get_transform().transform(label.get_position())
        key = (label, label.get_text(), self._pixels(1))
        if key not in self._extents:
            self._extents[key] = label.get_window_extent(renderer).translated(*-anchor)
        return self._extents[key].translated(*anchor)

    def _place_title(self, ticks: Bbox) -> Text:
        title, pad = self._axis.label, self._pixels(self._axis.labelpad)
        if self._is_level:
            title.set_y(ticks.y0 - pad)
        else:
            title.set_x(ticks.x0 - pad)
        return title

    def _pixels(self, points: float) -> float:
        return points * self._axis.axes.figure.dpi / _POINTS_IN_AN_INCH
