"""Figures as data URLs of a bounded size."""

import base64
import io
import warnings
from typing import NamedTuple

import matplotlib
from matplotlib.figure import Figure

from simsuite.core.plotting import save_png
from simsuite.studies.report.phone import narrow

_PIXELS_PER_INCH = 112  # of CSS; 10-point labels are then about as large as the text
_LARGEST_SVG = 300_000  # bytes; beyond it a browser is slow to draw one


class Image(NamedTuple):
    url: str
    width: int
    height: int


def embed(figure: Figure, most_bytes: int) -> tuple[Image, Image | None]:
    """The figure as it is, and as laid out for a phone if it can be. This uses the figure up."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script the font lacks
        warnings.filterwarnings("ignore", "constrained_layout not applied")
        wide = _image(figure, most_bytes // 2)
        return wide, _image(figure, most_bytes // 2) if narrow(figure) else None


def _image(figure: Figure, most_bytes: int) -> Image:
    """SVG, which is sharp in print; or, where that grows with the data, the best PNG that fits."""
    kind, content = "svg+xml", _svg(figure)
    if len(content) > min(most_bytes, _LARGEST_SVG):
        kind, content = "png", _png(figure, most_bytes)
    width, height = (round(inches * _PIXELS_PER_INCH) for inches in figure.get_size_inches())
    return Image(f"data:image/{kind};base64,{base64.b64encode(content).decode()}", width, height)


def _svg(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    # Letters become outlines, so no font is needed; the salt makes the bytes repeatable.
    with matplotlib.rc_context({"svg.fonttype": "path", "svg.hashsalt": "simsuite"}):
        figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    return buffer.getvalue()


def _png(figure: Figure, most_bytes: int) -> bytes:
    for dpi in (180, 120, 80, 50, 25):
        buffer = io.BytesIO()
        save_png(figure, buffer, dpi)
        if buffer.tell() <= most_bytes:
            break
    return buffer.getvalue()
