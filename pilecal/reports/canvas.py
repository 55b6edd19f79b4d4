"""One look for all plots, as SVG or PNG. Import this late: matplotlib is slow to load."""

import io
import threading
import warnings
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from pilecal.core.plot import Plot

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a user's $ is a dollar
    "svg.fonttype": "none",
    "svg.hashsalt": "pilecal",
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "grid.color": "#e6e6e6",
    "legend.fontsize": 8,
    "legend.edgecolor": "#cccccc",
    "lines.markersize": 4.5,
}
MOST_INSIDE = 5
"""A legend of more entries would hide the data, so it goes below."""
_drawing = threading.Lock()  # matplotlib's settings are global


def svg(plot: Plot) -> str:
    text = image(plot, "svg", dict.fromkeys(["Date", "Creator", "Format", "Type"])).decode()
    return text[text.index("<svg") :]


def image(plot: Plot, kind: str, metadata: dict[str, None] | None = None) -> bytes:
    with _drawing, mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the reader's browser has the fonts
        figure = Figure(figsize=(4.6, 3.6), layout="constrained")
        axes = figure.add_subplot(title=plot.title)
        plot.draw(axes)
        handles, labels = axes.get_legend_handles_labels()
        if len(labels) > MOST_INSIDE:
            columns = max(1, min(3, 66 // (max(map(len, labels)) + 6)))
            figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)
        elif labels:
            axes.legend()
        buffer = io.BytesIO()
        figure.savefig(buffer, format=kind, dpi=200, metadata=metadata)
    return buffer.getvalue()
