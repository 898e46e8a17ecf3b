"""Backward Euler, direct differentiation and the exact dual, on a generated wing.

Compares their asymptotic rates in inviscid, laminar and turbulent flow; then, on the turbulent
wing, lines with points, tight with loose coupling, the storage strategies, and the AMG solver.
Each run is one process with one thread. Times are its CPU time, reading and set-up included.
"""

import argparse
import csv
import math
import resource
import shutil
import statistics
from pathlib import Path

from . import launch, pictures
from .launch import Row
from .results import Results, figure, markdown

PLANFORM = "naca0012 0 0 0 1\nnaca0012 0.85 1.48 0 0.56\n"
CASE = """[mesh]
file = grid.su2
[flow]
{flow}
scheme = roe
solver = line-implicit
[reference]
area = 1.15
up = z
[adjoint]
functions = lift
solver = exact-dual
[output]
volume = no
"""
REGIMES = {
    "inviscid": ("--inviscid", "model = euler\nmach = 0.84\nalpha = 3.06"),
    "laminar": ("--reynolds 1000", "model = laminar\nmach = 0.3\nalpha = 2\nreynolds = 1000"),
    "turbulent": ("--reynolds 5e6", "model = sa\nmach = 0.84\nalpha = 3.06\nreynolds = 5e6")}
COMMANDS = ["flow", "tangent", "adjoint"]
# The slowest mode can take more than ten orders to stand out.
DEEP = ["flow.tolerance=1e-12", "linear.tolerance=1e-12", "linear.max_iterations=5000"]
FLOW, DUAL = "flow, lines", "exact dual, recompute"
VARIANTS: dict[str, tuple[str, list[str]]] = {
    FLOW: ("flow", []),
    "flow, points": ("flow", ["flow.solver=point-implicit"]),
    "flow, lines, 4 sweeps": ("flow", ["flow.sweeps=4"]),
    "flow, points, 4 sweeps": ("flow", ["flow.solver=point-implicit", "flow.sweeps=4"]),
    "flow, loose coupling": ("flow", ["flow.coupling=loose", "flow.max_steps=3000"]),
    "flow, Newton": ("flow", ["flow.solver=newton", "flow.max_steps=100"]),
    DUAL: ("adjoint", []),
    "exact dual, nearest": ("adjoint", ["adjoint.storage=nearest"]),
    "exact dual, full": ("adjoint", ["adjoint.storage=full"]),
    "exact dual in GMRES(30)": ("adjoint", ["adjoint.gmres=30"]),
    "adjoint by AMG": ("adjoint", ["adjoint.solver=amg"])}
ORDERS = 2  # the last ones, over which the rate is fitted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--points", type=int, default=3000, metavar="N")
    parser.add_argument("--parts", nargs="+", choices=[*REGIMES, "variants"],
                        default=[*REGIMES, "variants"], help="'variants' follows 'turbulent'")


def make_case(folder: Path, regime: str, points: int) -> None:
    spacing, flow = REGIMES[regime]
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (folder / "planform.txt").write_text(PLANFORM)
    (folder / "case.ini").write_text(CASE.format(flow=flow))
    launch.output([launch.UPWASH, "mesh", "wing", folder / "planform.txt", "--points", points,
                   *spacing.split(), "--out", folder / "grid.su2"])


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def slowest_history(out: Path, phase: str) -> list[float]:
    """The residuals of the phase's longest solve, which shows most of the slowest mode."""
    solves: dict[str, list[float]] = {}
    with open(out / "history.csv", newline="") as file:
        for row in csv.DictReader(file):
            if row["phase"] == phase:
                solves.setdefault(row["name"], []).append(float(row["residual"]))
    return max(solves.values(), key=len)


def measure(folder: Path, command: str, settings: list[str]) -> Row:
    """One run; a tangent or an adjoint starts from the line-implicit flow."""
    out = folder / ("flow" if command == "flow" and settings == DEEP else "other")
    shutil.rmtree(out, ignore_errors=True)
    if command != "flow":
        shutil.copytree(folder / "flow", out)
    started = cpu_seconds()
    summary = launch.upwash([command, folder / "case.ini", *(
        word for setting in settings for word in ("--set", setting))], out=out)
    seconds = cpu_seconds() - started
    history = slowest_history(out, command)
    solve = summary["flow"] if command == "flow" else summary[command]["lift"]
    return {"points": summary["points"], "converged": solve["converged"], "seconds": seconds,
            "iterations": len(history) - (command == "flow"), "history": history,
            "memory": summary["peak_memory_bytes"], "gradient": solve.get("gradient")}


def rate(history: list[float]) -> float:
    """Orders gained per 100 iterations at the end."""
    first = max((k for k, value in enumerate(history) if value > history[-1] * 10**ORDERS),
                default=0)
    logarithms = [math.log10(value) for value in history[first:]]
    return -100 * statistics.linear_regression(range(len(logarithms)), logarithms).slope


def measured_regimes(results: Results) -> list[str]:
    return [regime for regime in REGIMES if f"{regime} {COMMANDS[-1]}" in results.rows]


def draw(results: Results) -> None:
    regimes = measured_regimes(results)
    for axes, regime in zip(pictures.new_axes(len(regimes)), regimes):
        for command, label in zip(COMMANDS, ["flow", "tangent", "exact dual (lift)"]):
            axes.semilogy(results.rows[f"{regime} {command}"]["history"], label=label)
        axes.set(title=regime, xlabel="iteration", ylabel="relative residual")
        axes.legend()
    pictures.save(results.path.with_suffix(".svg"))


def run(arguments: argparse.Namespace, results: Results) -> None:
    folder = arguments.out / "relaxation"
    for regime in (regime for regime in REGIMES if regime in arguments.parts):
        make_case(folder / regime, regime, arguments.points)
        for command in COMMANDS:
            launch.note(f"{regime} {command}")
            results.add(f"{regime} {command}", measure(folder / regime, command, DEEP))
        draw(results)
    if "variants" in arguments.parts:
        if not (folder / "turbulent" / "flow").exists():
            raise launch.Failure("'variants' needs the flow of the part 'turbulent'")
        for name, (command, settings) in VARIANTS.items():
            launch.note(name)
            results.add(name, measure(folder / "turbulent", command, settings))


def iterations(row: Row) -> str:
    count = str(row["iterations"])
    return count if row["converged"] else f"{count}, stopped at {row['history'][-1]:.0e}"


def rates_table(results: Results) -> str:
    lines = []
    for regime in measured_regimes(results):
        rows = [results.rows[f"{regime} {command}"] for command in COMMANDS]
        rates = [rate(row["history"]) for row in rows]
        lines.append([regime, f"{rows[0]['points']:,}", " / ".join(map(iterations, rows)),
                      " / ".join(map(figure, rates)), f"{max(rates) / min(rates) - 1:.1%}"])
    return markdown(["wing", "points", "iterations: flow / tangent / dual",
                     "orders per 100 iterations", "spread"], lines)


def variants_table(results: Results) -> str:
    flow, dual = results.rows[FLOW], results.rows[DUAL]
    lines = []
    for name, row in ((name, results.rows[name]) for name in VARIANTS if name in results.rows):
        gap = max((abs(value / dual["gradient"][key] - 1)
                   for key, value in (row["gradient"] or {}).items()), default=0)
        lines.append([name, iterations(row), figure(row["seconds"]),
                      f"{row['seconds'] / flow['seconds']:.2f}",
                      f"{row['memory'] / flow['memory']:.2f}", f"{gap:.0e}" if gap else "-"])
    return markdown(["turbulent wing", "iterations", "CPU seconds", "time over flow",
                     "memory over flow", "gradients differ by"], lines)


def table(results: Results) -> str:
    if DUAL not in results.rows:
        return rates_table(results)
    return f"{rates_table(results)}\n\n{variants_table(results)}"
