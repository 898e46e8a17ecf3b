"""The memory that `upwash run` predicts, beside the peak that it then reaches."""

import argparse

from . import cases, launch
from .results import Results, figure, markdown


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("cases", nargs="*", default=cases.DEFAULT, metavar="CASE", help=cases.HELP)
    parser.add_argument("--ranks", type=int, nargs="+", default=[1, 4], metavar="N")
    parser.add_argument("--set", action="append", default=[], metavar="SECTION.KEY=VALUE")


def run(arguments: argparse.Namespace, results: Results) -> None:
    settings = [f"--set={text}" for text in arguments.set]
    for name in arguments.cases:
        case = cases.case_file(name, arguments.out)
        label = ", ".join([cases.folder_of(name, arguments.out).name, *arguments.set])
        for ranks in arguments.ranks:
            launch.note(f"{label} on {ranks} ranks")
            summary = launch.upwash(["run", case, *settings], ranks)
            results.add(f"{label} on {ranks}", {"case": label, **{
                key: summary[key]
                for key in ("points", "ranks", "predicted_memory_bytes", "peak_memory_bytes")}})


def table(results: Results) -> str:
    return markdown(["case", "points", "ranks", "predicted MB", "peak MB", "error"], [
        [row["case"], f"{row['points']:,}", row["ranks"],
         figure(row["predicted_memory_bytes"] / 1e6), figure(row["peak_memory_bytes"] / 1e6),
         f"{row['predicted_memory_bytes'] / row['peak_memory_bytes'] - 1:+.0%}"]
        for row in results.rows.values()])
