"""Several right-hand sides solved together, and a refresh beside a set-up.

Times include the set-up. `One` is the mean of the right-hand sides, each solved alone.
"""

import argparse
import statistics

from . import cases, launch
from .results import Results, figure, markdown


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("systems", nargs="*", default=cases.DEFAULT, metavar="SYSTEM",
                        help=cases.SYSTEM_HELP)
    parser.add_argument("--cores", type=int, nargs="+", default=[1], metavar="N")


def run(arguments: argparse.Namespace, results: Results) -> None:
    for name in arguments.systems:
        system = cases.system(name, arguments.out)
        files = [system / f"{stem}.petsc" for stem in ("A", "A1", "drag", "lift", "moment")]
        for cores in arguments.cores:
            key = f"{system.name} on {cores}"
            launch.note(key)
            *alone, together = launch.program("reuse", [path for path in files if path.exists()],
                                              threads=cores)
            results.add(key, {"system": system.name, "cores": cores, "alone": alone,
                              "together": together})


def table(results: Results) -> str:
    lines = []
    for row in results.rows.values():
        alone, together = row["alone"], row["together"]
        one, setup, refresh = (statistics.mean(trial[key] for trial in alone)
                               for key in ("seconds", "setup_seconds", "refresh_seconds"))
        converged = all(trial["converged"] == trial["count"] for trial in [*alone, together])
        lines.append([row["system"], row["cores"], together["count"], figure(one),
                      figure(together["seconds"]),
                      f"{together['seconds'] / one:.2f}" if converged else "not converged",
                      figure(setup), figure(refresh), f"{refresh / setup:.2f}"])
    return markdown(["system", "cores", "right-hand sides", "one, s", "together, s", "ratio",
                     "set-up, s", "refresh, s", "ratio"], lines)
