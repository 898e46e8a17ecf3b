"""Pictures, as small SVG files that are the same for the same numbers."""

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import pyplot

matplotlib.use("svg")
matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "upwash", "axes.grid": True,
                            "grid.alpha": 0.3})


def new_axes(count: int) -> list[Any]:
    """Starts a picture with this many plots side by side."""
    _, axes = pyplot.subplots(1, count, figsize=(5 * count, 4), squeeze=False, layout="constrained")
    return list(axes[0])


def save(path: Path) -> None:
    pyplot.savefig(path, metadata={"Date": None, "Creator": None})
    pyplot.close()
