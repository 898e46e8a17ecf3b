"""An unmodified PETSc program with -pc_type upwash, beside PETSc's best ILU setting.

The best setting comes from `perf/run solve` on the same system, and is timed again here.
"""

import argparse

from . import cases, launch, petsc
from .results import Results, figure, markdown

OPTIONS = ["-dll_append", str(launch.BUILD / "lib" / "libupwash_petsc.so"), "-pc_type", "upwash",
           "-ksp_pc_side", "right", "-ksp_rtol", "1e-10", "-ksp_max_it", "3000"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("systems", nargs="*", default=cases.DEFAULT[:1], metavar="SYSTEM")
    parser.add_argument("--ranks", type=int, nargs="+", default=[1, 2], metavar="N")
    parser.add_argument("--restart", type=int, default=30, help="of PETSc's GMRES (default: 30)")
    parser.add_argument("--repeat", type=int, default=2, metavar="N",
                        help="take the fastest of N runs (default: 2)")


def run(arguments: argparse.Namespace, results: Results) -> None:
    searches = Results(arguments.out, "solve").rows
    for name in arguments.systems:
        system = cases.system(name, arguments.out)
        for ranks in arguments.ranks:
            key = f"{system.name} on {ranks}"
            launch.note(key)
            found = (searches[key]["petsc"]["search"] if key in searches
                     else petsc.search(system, "drag", ranks, petsc.SETTINGS, quick=True))
            unweighted = [row for row in found if not row["weighted"]]
            best = petsc.retime(system, "drag", ranks, petsc.contenders(unweighted, 2),
                                arguments.repeat)
            words = ["-system", system, *OPTIONS, "-ksp_gmres_restart", arguments.restart]
            own = [launch.program("petsc_plain", words, ranks)[0] for _ in range(arguments.repeat)]
            results.add(key, {"system": system.name, "ranks": ranks, "ilu": petsc.fastest(best),
                              "upwash": min(own, key=lambda trial: trial["seconds"])})


def table(results: Results) -> str:
    lines = []
    for row in results.rows.values():
        own, ilu = row["upwash"], row["ilu"]
        compared = ilu and own["residual"] < 2e-10
        lines.append([row["system"], row["ranks"], petsc.cell(own), f"{own['residual']:.1e}",
                      petsc.cell(ilu), petsc.setting_of(ilu),
                      figure(ilu["seconds"] / own["seconds"]) if compared else "-"])
    return markdown(["system", "ranks", "-pc_type upwash (iterations)", "residual", "best ILU",
                     "its setting", "times faster"], lines)
