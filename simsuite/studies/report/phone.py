"""Laying a figure out again for a phone, where shrinking it would make its text unreadable."""

import itertools
import textwrap
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import offset_copy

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
    height = 0.85 * figure.get_figheight()
    if any(axes.get_subplotspec().get_gridspec().ncols > 1 for axes in panels):
        height = _stack(figure, panels)
    figure.set_size_inches(WIDTH, height)
    _wrap_titles(figure, panels)
    legends = [*figure.legends, *filter(None, (axes.get_legend() for axes in panels))]
    for legend in legends:
        legend.set_in_layout(False)  # or a wide one would squeeze the panels
    figure.draw_without_rendering()
    for axes in panels:
        _slant_crowded_labels(axes)
    for legend in legends:
        legend.set_in_layout(True)
    _legends_below(figure, panels)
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
    return _PANEL_HEIGHT * len(places)


def _wrap_titles(figure: Figure, panels: list[Any]) -> None:
    texts = [*figure.texts, *(axes.xaxis.label for axes in panels)]
    for axes in panels:
        titles = {axes.get_title(side) for side in ("left", "center", "right")}
        texts += [t for t in axes.get_children() if isinstance(t, Text) and t.get_text() in titles]
    for text in texts:
        if not text.get_rotation():
            text.set_text(textwrap.fill(text.get_text(), _LETTERS_PER_LINE))


def _legends_below(figure: Figure, panels: list[Any]) -> None:
    """In a narrow panel a legend would hide the curves. Each goes below what it explains."""
    owners = [axes for axes in panels if axes.get_legend()]
    if len({axes.get_subplotspec() for axes in owners}) == len(owners):  # else twins would clash
        for axes in owners:
            labels_height = (
                axes.bbox.y0 - (axes.xaxis.get_tightbbox() or axes.bbox).y0
            ) / figure.dpi
            below = offset_copy(axes.transAxes, figure, y=-labels_height)
            place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
            _rebuild(axes.get_legend(), axes, axes.bbox.width, place)
    if len(figure.legends) == 1:
        _rebuild(figure.legends[0], figure, figure.bbox.width, {"loc": "outside lower center"})


def _rebuild(legend: Any, owner: Any, room: float, place: dict[str, Any]) -> None:
    """With as many columns as fit."""
    handles, labels = legend.legend_handles, [text.get_text() for text in legend.get_texts()]
    style = {"title": legend.get_title().get_text(), "frameon": False, "fontsize": "small"}
    for columns in (3, 2, 1):
        legend.remove()
        legend = owner.legend(handles, labels, ncols=columns, **style, **place)
        if legend.get_window_extent().width < room:
            break
    figure = legend.figure
    figure.set_figheight(figure.get_figheight() + legend.get_window_extent().height / figure.dpi)


def _slant_crowded_labels(axes: Any) -> None:
    labels = [label for label in axes.get_xticklabels() if label.get_text()]
    boxes = [label.get_window_extent().padded(2) for label in labels if not label.get_rotation()]
    if any(one.overlaps(other) for one, other in itertools.pairwise(boxes)):
        for label in labels:
            label.set(rotation=40, horizontalalignment="right", rotation_mode="anchor")
