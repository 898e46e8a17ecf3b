"""Time to 1e-10, set-up included, beside PETSc on the same system and cores.

A system is a folder with A.petsc, A1.petsc and drag.petsc, as `upwash export` writes it, or the
name of a generated case. Upwash runs with its defaults on threads, PETSc on ranks.
"""

import argparse
import statistics
from pathlib import Path

from . import cases, launch, petsc
from .launch import Row
from .results import Results, figure, markdown


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("systems", nargs="*", default=cases.DEFAULT, metavar="SYSTEM",
                        help=f"folders, or any of {', '.join(cases.GENERATED)}")
    parser.add_argument("--cores", type=int, nargs="+", default=[1, 2], metavar="N")
    parser.add_argument("--rhs", default="drag", help="the right-hand side's name (default: drag)")
    parser.add_argument("--repeat", type=int, default=1, metavar="N",
                        help="take the fastest of N runs, for both solvers")
    parser.add_argument("--quick", action="store_true",
                        help="give up a PETSc setting once it is slower than the best so far")
    parser.add_argument("--settings", nargs="+", default=petsc.SETTINGS + [petsc.BOOMERAMG],
                        metavar="F/R/S", help="search only these: fill/restart/sweeps, boomeramg")
    parser.add_argument("--petsc", choices=["search", "known", "best", "keep"], default="search",
                        help="in place of a search, use the last one in the results folder: retime "
                        "its best setting and ADflow's (known), the best alone, or keep its times")
    parser.add_argument("--set", action="append", default=[], metavar="linear.KEY=VALUE",
                        help="an option for Upwash; the table then says so")


def time_upwash(system: Path, threads: int, arguments: argparse.Namespace) -> Row:
    words = ["solve", system / "A.petsc", "--approx", system / "A1.petsc",
             "--rhs", system / f"{arguments.rhs}.petsc"]
    words += [word for setting in arguments.set for word in ("--set", setting)]
    runs = []
    for _ in range(arguments.repeat):
        summary = launch.upwash(words, threads=threads)
        result = summary["solves"][0]
        runs.append({**result, "seconds": result["seconds"] + summary["setup_seconds"],
                     "setup_seconds": summary["setup_seconds"], "options": arguments.set,
                     "points": summary["rows"] // summary["block"]})
    return min(runs, key=lambda run: run["seconds"])


def of_setting(rows: list[Row], setting: str) -> Row | None:
    """Its fastest trial that converged, or else any."""
    own = [row for row in rows if row["setting"] == setting]
    return petsc.fastest(own) or next(iter(own), None)


def time_petsc(system: Path, ranks: int, arguments: argparse.Namespace, earlier: Row) -> Row:
    searching = arguments.petsc == "search"
    if not searching and not earlier:
        raise launch.Failure(f"no earlier search for {system} on {ranks} cores in these results")
    if arguments.petsc == "keep":
        return earlier
    found = (petsc.search(system, arguments.rhs, ranks, arguments.settings, arguments.quick)
             if searching else earlier["search"])
    best, adflow = petsc.fastest(found, "cpu_seconds"), of_setting(found, petsc.ADFLOW)
    wanted = [best] if arguments.petsc == "best" else [best, adflow]
    again = [row for row in wanted if row and row["outcome"] == "converged"]
    timed = petsc.retime(system, arguments.rhs, ranks, again, arguments.repeat - searching
                         ) if arguments.repeat > searching else []
    timed += again if searching else []
    return {"search": found, "best": petsc.fastest(timed),
            "adflow": of_setting(timed, petsc.ADFLOW) or earlier.get("adflow") or adflow,
            "boomeramg": of_setting(found, petsc.BOOMERAMG)}


def run(arguments: argparse.Namespace, results: Results) -> None:
    for name in arguments.systems:
        system = cases.system(name, arguments.out)
        for cores in arguments.cores:
            key = f"{system.name} on {cores}"
            launch.note(key)
            peer = time_petsc(system, cores, arguments, results.rows.get(key, {}).get("petsc", {}))
            results.add(key, {"system": system.name, "cores": cores, "petsc": peer,
                              "upwash": time_upwash(system, cores, arguments)})


def cell(trial: Row | None) -> str:
    if not trial:
        return "-"
    if trial.get("converged") or trial.get("outcome") == "converged":
        return f"{figure(trial['seconds'])} s ({trial['iterations']})"
    if trial.get("outcome") == "given up":
        return f"{trial['residual']:.0e} after {figure(trial['seconds'])} s"
    return str(trial.get("outcome", "not converged"))


def speed_up(row: Row) -> float | None:
    best, own = row["petsc"]["best"], row["upwash"]
    return best["seconds"] / own["seconds"] if best and own["converged"] else None


def table(results: Results) -> str:
    rows = sorted(results.rows.values(), key=lambda row: (row["cores"], row["upwash"]["points"]))
    lines = []
    for row in rows:
        own, peer, ratio = row["upwash"], row["petsc"], speed_up(row)
        best = peer["best"]
        lines.append([" ".join([row["system"], *own["options"]]), f"{own['points']:,}",
                      row["cores"], cell(own), cell(best),
                      best["setting"] + " weighted" * best["weighted"] if best else "-",
                      f"{ratio:.2f}" if ratio else "-", cell(peer["adflow"]),
                      cell(peer["boomeramg"])])
    text = markdown(["system", "points", "cores", "Upwash (iterations)", "PETSc's best",
                     "its setting", "times faster", "ADflow's setting", "BoomerAMG"], lines)
    means = []
    for cores in sorted({row["cores"] for row in rows}):
        if ratios := [ratio for row in rows if row["cores"] == cores and (ratio := speed_up(row))]:
            means.append(f"{statistics.geometric_mean(ratios):.2f} on {cores} core"
                         + "s" * (cores > 1))
    return f"{text}\n\nGeometric mean of the speed-up: {', '.join(means)}." if means else text
