"""Laying a figure out again for a phone, where shrinking it would make its text unreadable."""

import itertools
import textwrap
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

WIDTH = 4.3  # inches
_PANEL_HEIGHT = 2.9
_LETTERS_PER_LINE = 38


def narrow(figure: Figure) -> bool:
    """Set the panels one above another, in place. False if something still does not fit."""
    FigureCanvasAgg(figure)  # to measure text with
    panels: list[Any] = [
        a for a in figure.axes if a.get_visible() and a.get_subplotspec() is not None
    ]
    if not panels or figure.subfigs or figure.get_layout_engine() is None:
        return False
    height = figure.get_figheight()
    if any(axes.get_subplotspec().get_gridspec().ncols > 1 for axes in panels):
        height = _stack(figure, panels) + 0.5 * bool(figure.legends)
    figure.set_size_inches(WIDTH, height)
    _wrap_titles(figure, panels)
    _fold_legend(figure, panels)
    figure.draw_without_rendering()
    if sum(map(_slant_crowded_labels, panels)):
        figure.draw_without_rendering()
    figure.set_layout_engine("none")  # saving need not lay it out once more
    drawn = figure.get_tightbbox()
    return drawn.x0 > -0.05 and drawn.x1 < WIDTH + 0.05


def _stack(figure: Figure, panels: list[Any]) -> float:
    """Gives the new height. Panels that shared an axis each get its labels."""
    places = list(dict.fromkeys(axes.get_subplotspec() for axes in panels))  # twins share one
    grid = figure.add_gridspec(len(places), 1)
    for axes in panels:
        for axis, shared in (
            (axes.xaxis, [other.xaxis for other in axes.get_shared_x_axes().get_siblings(axes)]),
            (axes.yaxis, [other.yaxis for other in axes.get_shared_y_axes().get_siblings(axes)]),
        ):
            if len(shared) > 1 and axis.get_visible() and not axis.get_ticklabels():
                axis.set_tick_params(label1On=True)
            if not axis.get_label_text():
                axis.set_label_text(max((each.get_label_text() for each in shared), key=len))
    for axes in figure.axes:
        if axes in panels:
            axes.set_subplotspec(grid[places.index(axes.get_subplotspec())])
        elif not axes.get_visible():
            axes.remove()
    row_height = figure.get_figheight() if len(places) == 1 else _PANEL_HEIGHT
    return row_height * len(places)


def _wrap_titles(figure: Figure, panels: list[Any]) -> None:
    texts = [*figure.texts, *(axes.xaxis.label for axes in panels)]
    for axes in panels:
        titles = {axes.get_title(side) for side in ("left", "center", "right")}
        texts += [t for t in axes.get_children() if isinstance(t, Text) and t.get_text() in titles]
    for text in texts:
        if not text.get_rotation():
            text.set_text(textwrap.fill(text.get_text(), _LETTERS_PER_LINE))


def _fold_legend(figure: Figure, panels: list[Any]) -> None:
    """A legend that is too wide, or beside the panels, goes below them in fewer columns."""
    room = WIDTH * figure.dpi
    legends: list[Any] = [*figure.legends, *filter(None, (axes.get_legend() for axes in panels))]
    wide = [each for each in legends if each.get_window_extent().width > 0.6 * room]
    if len(moved := list(dict.fromkeys([*figure.legends, *wide]))) != 1:
        return
    legend: Any = moved[0]
    handles, labels = legend.legend_handles, [text.get_text() for text in legend.get_texts()]
    style: Any = {"title": legend.get_title().get_text(), "frameon": False, "fontsize": "small"}
    for columns in (3, 2, 1):
        legend.remove()
        legend = figure.legend(handles, labels, loc="outside lower center", ncols=columns, **style)
        if legend.get_window_extent().width < 0.97 * room:
            break
    figure.set_figheight(
        figure.get_figheight() + 0.6 * legend.get_window_extent().height / figure.dpi
    )


def _slant_crowded_labels(axes: Any) -> bool:
    labels = [label for label in axes.get_xticklabels() if label.get_text()]
    boxes = [label.get_window_extent().padded(2) for label in labels if not label.get_rotation()]
    crowded = any(one.overlaps(other) for one, other in itertools.pairwise(boxes))
    for label in labels * crowded:
        label.set(rotation=40, horizontalalignment="right", rotation_mode="anchor")
    return crowded
