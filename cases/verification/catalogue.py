"""The cases and their runs, as the files cases/*/runs.ini list them.

The section [case] has `title`, `order`, `about` and `data`: where the outside data can be had.
Every other section is a run. Its keys, which [DEFAULT] may give for all, are:

points    roughly its size
mesh      a file, or the words after `upwash mesh`; several lines feed each other through {grid}
set       keys of the case file to change, one a line
compare   lines of `quantity: source value, source value`; a quantity is drag, lift or cf at X
same_as   another run, whose functions and gradients this one should repeat
plot      `cp`, `cf` or `sections`, and then perhaps a file of reference data and one of its zones

{data} stands for the folder UPWASH_DATA, and {case} for the case's own.
"""

import configparser
import os
import shlex
from dataclasses import dataclass
from pathlib import Path

from benchmarks.launch import ROOT, Failure


class NoData(Failure):
    """A file of outside data is not there."""


@dataclass(frozen=True)
class Comparison:
    quantity: str
    values: dict[str, float]  # by source

    def miss(self, value: float) -> float:
        """The relative distance to the interval between the sources; 0 inside it."""
        nearest = min(max(value, min(self.values.values())), max(self.values.values()))
        return value / nearest - 1


@dataclass(frozen=True)
class Run:
    folder: Path
    name: str
    points: int
    mesh: list[str]
    settings: list[str]
    comparisons: list[Comparison]
    same_as: str
    plot: str

    @property
    def key(self) -> str:
        return f"{self.folder.name}:{self.name}"

    def words(self, line: str, grid: Path | None = None) -> list[str]:
        """Splits a line and fills in its folders. Outside data that it names must exist."""
        data = os.environ.get("UPWASH_DATA", "")
        filled = []
        for word in shlex.split(line):
            filled.append(word.format(data=data, case=self.folder, grid=grid))
            if "{data}" in word and not (data and Path(filled[-1]).exists()):
                raise NoData(f"needs {word.format(data=data or '$UPWASH_DATA')}; "
                             f"{self.folder / 'runs.ini'} says where to get it")
        return filled


@dataclass(frozen=True)
class Case:
    name: str
    order: int
    title: str
    about: str
    data: str
    runs: list[Run]


def lines_of(section: configparser.SectionProxy, key: str) -> list[str]:
    return [line for line in section.get(key, "").splitlines() if line]


def parse_comparison(line: str) -> Comparison:
    quantity, _, rest = line.partition(":")
    pairs = [entry.strip().rsplit(" ", 1) for entry in rest.split(",")]
    return Comparison(quantity, {source: float(value) for source, value in pairs})


def read_case(path: Path) -> Case:
    parser = configparser.ConfigParser(interpolation=None)
    parser.read(path, encoding="utf-8")
    runs = [Run(path.parent, name, int(section["points"]), lines_of(section, "mesh"),
                lines_of(section, "set"), list(map(parse_comparison, lines_of(section, "compare"))),
                section.get("same_as", ""), section.get("plot", ""))
            for name, section in parser.items() if name not in ("DEFAULT", "case")]
    head = parser["case"]
    return Case(path.parent.name, int(head["order"]), head["title"], head["about"].strip(),
                head["data"].strip(), runs)


def all_cases() -> list[Case]:
    return sorted(map(read_case, ROOT.glob("cases/*/runs.ini")), key=lambda case: case.order)


def select(cases: list[Case], names: list[str], most_points: float) -> list[Run]:
    """The runs that CASE or CASE:RUN name, smallest first. A run named itself may be any size."""
    chosen = {}
    for name in names:
        runs = [run for case in cases for run in case.runs if name in ("all", case.name, run.key)]
        if not runs:
            raise Failure(f"there is no case or run '{name}'; see cases/verify --list")
        chosen.update({run.key: run for run in runs
                       if run.points <= most_points or run.key == name})
    return sorted(chosen.values(), key=lambda run: run.points)
