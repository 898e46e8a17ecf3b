"""The cases and systems that benchmarks run on: the user's own, or ones generated here.

A case is a case file, or a generated one: NAME or NAME:POINTS. Its grid, converged flow and
exported system are made once and kept under cases/ in the results folder.
"""

import json
import math
import shutil
from dataclasses import dataclass
from pathlib import Path

from . import launch
from .launch import Row


@dataclass(frozen=True)
class Recipe:
    points: int
    generator: str  # the words after `upwash mesh`
    settings: str


PLANFORM = "naca0010 0 0 0 1\nnaca0010 0.857 1.484 0 0.562\n"
GENERATED = {
    "airfoil": Recipe(15_000, "airfoil naca2412 --reynolds 6.5e6",
                      "[flow]\nmach = 0.72\nalpha = 1.5\nreynolds = 6.5e6\n"),
    "swept": Recipe(100_000, "wing {planform} --reynolds 6e6 --length 1",
                    "[flow]\nmach = 0.8\nalpha = 2\nreynolds = 6e6\n"
                    "[reference]\nup = z\narea = 1.16\n"),
    "bump": Recipe(244_000, "channel bump3d",
                   "[flow]\nmach = 0.2\nreynolds = 3e6\n[reference]\nup = z\narea = 1.5\n"),
}
DEFAULT = ["airfoil", "swept"]
HELP = f"a case file, or one of {', '.join(GENERATED)}, with :POINTS for another size"
SYSTEM_HELP = f"a folder with A.petsc, A1.petsc and drag.petsc, {HELP}"


def is_system(name: str) -> bool:
    return (Path(name) / "A.petsc").exists()


def folder_of(name: str, out: Path) -> Path:
    """A case file is known by its own name, or by its folder's if that is just `case`."""
    path = Path(name).resolve()
    if path.is_file():
        return out / "cases" / (path.parent.name if path.stem == "case" else path.stem)
    return out / "cases" / name.replace(":", "-")


def size_flags(recipe: Recipe, points: int) -> list[object]:
    """A channel has levels, each with 8 times the points of the last; level 3 is the recipe's."""
    if recipe.generator.startswith("channel"):
        return ["--level", max(1, 3 + round(math.log(points / recipe.points, 8)))]
    return ["--points", points]


def case_file(name: str, out: Path) -> Path:
    if Path(name).is_file():
        return Path(name).resolve()
    kind, _, size = name.partition(":")
    if kind not in GENERATED or not (size or "0").isdecimal():
        raise launch.Failure(f"'{name}' is not {SYSTEM_HELP}")
    recipe, folder = GENERATED[kind], folder_of(name, out)
    if not (folder / "case.ini").exists():
        launch.note(f"{name}: making the grid")
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "planform.txt").write_text(PLANFORM)
        words = [word.format(planform=folder / "planform.txt") for word in recipe.generator.split()]
        launch.output([launch.UPWASH, "mesh", *words, "--out", folder / "grid.su2",
                       *size_flags(recipe, int(size or 0) or recipe.points)])
        (folder / "case.ini").write_text("[mesh]\nfile = grid.su2\n" + recipe.settings)
    return folder / "case.ini"


def solve_flow(name: str, out: Path, threads: int) -> Row:
    """Converges the flow from the free stream, and keeps it."""
    case, folder = case_file(name, out), folder_of(name, out) / "flow"
    launch.note(f"{name}: converging the flow")
    shutil.rmtree(folder, ignore_errors=True)
    return launch.upwash(["flow", case, "--set", "output.volume=no"], threads=threads, out=folder)


def copy_flow(name: str, out: Path, target: Path) -> None:
    """Makes `target` an output folder that holds the case's converged flow and nothing else."""
    summary = folder_of(name, out) / "flow" / "summary.json"
    if not summary.exists():
        solve_flow(name, out, launch.cores())
    if not json.loads(summary.read_text())["flow"]["converged"]:
        launch.note(f"warning: the flow of {name} has not converged")
    shutil.rmtree(target, ignore_errors=True)
    shutil.copytree(summary.parent, target, ignore=shutil.ignore_patterns("summary.json"))


def system(name: str, out: Path) -> Path:
    """The folder of an exported system, whose name is the case's."""
    if is_system(name):
        return Path(name).resolve()
    case = case_file(name, out)
    folder = out / "systems" / folder_of(name, out).name
    if not (folder / "moment.petsc").exists():
        copy_flow(name, out, folder)
        launch.note(f"{name}: exporting the adjoint system")
        launch.output([launch.UPWASH, "export", case, "--out", folder,
                       "--set", "adjoint.functions=drag,lift,moment"],
                      threads=launch.cores(), accepted=(0, 1))
    return folder
