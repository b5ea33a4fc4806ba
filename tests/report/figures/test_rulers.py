import numpy as np
import pytest

from combcompare.report.figures import style


def straight(left, right):
    left.plot([0.3, 2], [-50, 2400])
    left.set(xlabel="φ", ylabel="a title that is a good deal longer than the axis beside it")


def logarithmic_and_upside_down(left, right):
    left.plot([1, 50], [1e-5, 1])
    style.logarithmic(left, "y")
    right.plot([1, 50], [0.1, 1])
    right.invert_xaxis()


def slanted_names(left, right):
    left.plot([0, 1], [1, 2])
    left.set_xticks(
        [0, 1], ["natural gas", "coal,\nas fired"], rotation=40, ha="right", rotation_mode="anchor"
    )
    left.set_xlabel("fuel")


def millions(left, right):
    left.plot([0, 5e7], [0, 3e-9])
    left.set(xlabel="J/kg", ylabel="trace")


def minor_ticks_and_none(left, right):
    left.semilogx([1, 100], [1, 2])
    right.set(xticks=[], xlabel="nothing")


def drawn(fill):
    with style.drawing():
        figure, (left, right) = style.lettered(["one", "two"], sharey=True)
        fill(left, right)
        return figure, style.picture(figure, "name", "", pdf=True)


@pytest.mark.parametrize(
    "fill", [straight, logarithmic_and_upside_down, slanted_names, millions, minor_ticks_and_none]
)
def test_rulers_give_the_picture_that_matplotlib_gives(fill, monkeypatch):
    ours, _ = drawn(fill)
    monkeypatch.setattr(style, "use_rulers", lambda axes: None)
    theirs, _ = drawn(fill)
    assert np.array_equal(ours.canvas.buffer_rgba(), theirs.canvas.buffer_rgba())


def test_an_axis_builds_no_tick_for_each_mark():
    figure, _ = drawn(straight)
    built = [len(axis.majorTicks) for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)]
    assert max(built) <= 2  # matplotlib 3.9 starts each axis with two
