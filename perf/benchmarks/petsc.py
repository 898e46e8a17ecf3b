"""Finds and times PETSc's best setting for a system. A setting is fill/restart/sweeps."""

from pathlib import Path

from . import launch
from .launch import Row

ADFLOW = "2/100/3"
BOOMERAMG = "boomeramg"

# Likely winners come first, so that the others can be given up early.
SETTINGS = [ADFLOW] + [
    name for fill in (2, 1, 4, 6, 0) for sweeps in (1, 3) for restart in (30, 100)
    if (name := f"{fill}/{restart}/{sweeps}") != ADFLOW]

# With its default smoother BoomerAMG yields NaN on these systems at once.
HYPRE_OPTIONS = ["-pc_hypre_boomeramg_smooth_type", "Euclid", "-pc_hypre_boomeramg_eu_level", "1"]


def trials(system: Path, rhs: str, ranks: int, weighted: bool, settings: list[str],
           options: list[str]) -> list[Row]:
    words = ["-system", system, "-rhs", rhs, "-settings", ",".join(settings), *options]
    rows = launch.program("petsc_solve", words + ["-weighted"] * weighted + HYPRE_OPTIONS, ranks)
    return [{**row, "weighted": weighted} for row in rows]


def fastest(rows: list[Row], clock: str = "seconds") -> Row | None:
    converged = [row for row in rows if row["outcome"] == "converged"]
    return min(converged, key=lambda row: row[clock], default=None)


def search(system: Path, rhs: str, ranks: int, settings: list[str], quick: bool) -> list[Row]:
    """Tries each setting: on several ranks with the file's row order, and with a weighted
    partition. Neither of the two is always the better."""
    rows: list[Row] = []
    for weighted in [True, False] if ranks > 1 else [False]:
        options = ["-prune", "-patience", "2"] if quick else []
        if best := fastest(rows, "cpu_seconds"):
            options += ["-best", str(best["cpu_seconds"])]
        rows += trials(system, rhs, ranks, weighted, settings, options)
    return rows


def retime(system: Path, rhs: str, ranks: int, chosen: list[Row], repeat: int) -> list[Row]:
    """Times earlier trials again, loading the system once for each partition."""
    rows: list[Row] = []
    for weighted in {row["weighted"] for row in chosen}:
        settings = sorted({row["setting"] for row in chosen if row["weighted"] == weighted})
        rows += trials(system, rhs, ranks, weighted, settings * repeat, ["-patience", "1e9"])
    return rows
