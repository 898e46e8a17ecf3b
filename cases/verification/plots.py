"""A run's picture: its wall values against the reference data, and its convergence."""

import csv
import re
from pathlib import Path
from typing import Any

import numpy as np
from benchmarks import pictures
from numpy.typing import NDArray

from .catalogue import Run
from .execute import Columns, read_walls

# The ONERA M6's rows of pressure taps: their zones in the measurements, and shares of the semispan.
STATIONS = {"Section 2": 0.44, "Section 3": 0.65, "Section 5": 0.90}
SEMISPAN = 1.476018


def read_zone(path: str, title: str) -> NDArray[np.float64]:
    """The numbers of the first Tecplot zone whose heading holds `title`, or of a plain table."""
    rows: list[list[float]] = []
    wanted = not title
    for line in Path(path).read_text().splitlines():
        if line.strip().lower().startswith("zone"):
            if rows:
                break
            wanted = title in line
        elif wanted and re.match(r"\s*-?[\d.]", line):
            rows.append([float(word) for word in line.split() if not word.isalpha()])
    return np.array(rows)


def draw_distribution(axes: Any, walls: Columns, field: str, reference: list[str]) -> None:
    if reference:
        zone = reference[1] if len(reference) > 1 else ""
        table = read_zone(reference[0], zone)
        table = table[::max(1, len(table) // 100)]
        axes.plot(table[:, 0], table[:, 1], "ko", markersize=3, fillstyle="none",
                  label=f"{Path(reference[0]).name} {zone}")
    # A jump ends one element's contour.
    x, values = walls["x"], walls[field].copy()
    values[1:][np.abs(np.diff(x)) > 0.1 * np.ptp(x)] = np.nan
    axes.plot(x, values, label="Upwash")
    axes.set(xlabel="x", ylabel=field.capitalize())
    if field == "cp":
        axes.invert_yaxis()
    else:
        axes.set_ylim(0, 2 * np.median(walls[field]))
    axes.legend()


def draw_section(axes: Any, walls: Columns, zone: str, measurements: str) -> None:
    """Interpolates between the two rows of a lofted wing that lie either side of the station."""
    y, spans = STATIONS[zone] * SEMISPAN, walls["y"].round(9)
    inner, outer = spans[spans <= y].max(), spans[spans > y].min()
    share = (y - inner) / (outer - inner)
    x, z, cp = ((1 - share) * walls[name][spans == inner] + share * walls[name][spans == outer]
                for name in ("x", "z", "cp"))
    x = (x - x.min()) / np.ptp(x)
    order = np.argsort(np.copysign(x, z))
    table = read_zone(measurements, zone)
    axes.plot(table[:, 2], table[:, 4], "ko", markersize=3, fillstyle="none", label="measured")
    axes.plot(x[order], cp[order], label="Upwash")
    axes.set(xlabel="x/c", ylabel="Cp", title=f"{STATIONS[zone]:.0%} of the semispan")
    axes.invert_yaxis()
    axes.legend()


def draw_history(axes: Any, folder: Path) -> None:
    curves: dict[str, list[float]] = {}
    with open(folder / "history.csv", newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if row["residual"]:
                name = f"{row['phase']} {row['name']}".strip()
                curves.setdefault(name, []).append(float(row["residual"]))
    for name, residuals in curves.items():
        axes.semilogy(residuals, label=name)
    axes.set(xlabel="step or iteration", ylabel="relative residual")
    axes.legend()


def draw(run: Run, folder: Path, path: Path) -> None:
    kind, *reference = run.words(run.plot) or [""]
    *panels, last = pictures.new_axes(1 + (len(STATIONS) if kind == "sections" else bool(kind)))
    if kind == "sections":
        for axes, zone in zip(panels, STATIONS):
            draw_section(axes, read_walls(folder), zone, reference[0])
    elif kind:
        draw_distribution(panels[0], read_walls(folder), kind, reference)
    draw_history(last, folder)
    last.set_title(run.key)
    pictures.save(path)
