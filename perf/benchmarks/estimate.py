"""The corrected drag beside the drag that is converged on the uniformly refined grid.

`Removed` is the share of the difference between the two grids that the correction removes. `Cost`
is the estimate's time over that of the flow on the refined grid.
"""

import argparse
import tempfile
from pathlib import Path

from . import launch
from .results import Results, markdown

# The generator's flags, and the keys of [flow].
FLOWS = {
    "inviscid": (["--inviscid"], "model = euler\nmach = 0.8\nalpha = 1.25"),
    "laminar": (["--reynolds", "5000"], "model = laminar\nmach = 0.5\nalpha = 1\nreynolds = 5000"),
    "turbulent": (["--reynolds", "6e6"], "mach = 0.75\nalpha = 2\nreynolds = 6e6"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--points", type=int, default=4000, metavar="N",
                        help="of the grid round the NACA 0012")


def run(arguments: argparse.Namespace, results: Results) -> None:
    for name, (flags, keys) in FLOWS.items():
        launch.note(name)
        with tempfile.TemporaryDirectory() as scratch:
            grid, fine, case = (Path(scratch) / file for file in ("a.su2", "b.su2", "case.ini"))
            launch.output([launch.UPWASH, "mesh", "airfoil", "naca0012", *flags,
                           "--points", arguments.points, "--out", grid])
            launch.output([launch.UPWASH, "mesh", "refine", grid, "--out", fine])
            case.write_text(f"[mesh]\nfile = a.su2\n[adjoint]\nfunctions = drag\n[flow]\n{keys}\n")
            coarse = launch.upwash(["estimate", case])
            refined = launch.upwash(["flow", case, "--set", f"mesh.file={fine}"])
        if not refined["flow"]["converged"]:
            raise launch.Failure(f"the {name} flow has not converged on the refined grid")
        results.add(name, {**coarse["estimate"]["drag"], "points": coarse["points"],
                           "refined": refined["functions"]["drag"],
                           "cost": coarse["phases"]["estimate"] / refined["flow"]["seconds"]})


def table(results: Results) -> str:
    lines = []
    for name, row in results.rows.items():
        left = abs(row["corrected"] - row["refined"])
        lines.append([name, f"{row['points']:,}",
                      *(f"{row[key]:.6f}" for key in ("value", "corrected", "refined")),
                      f"{1 - left / abs(row['value'] - row['refined']):.1%}",
                      f"{row['remaining']:.0e}", f"{left:.0e}",
                      row["rounds"], f"{row['cost']:.2f}"])
    return markdown(["flow", "points", "drag", "corrected", "refined grid", "removed",
                     "remaining, estimated", "true", "rounds", "cost"], lines)
