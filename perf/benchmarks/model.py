"""A cost model of one 3D adjoint solve, checked against the measured runs and then projected.

It needs `perf/run kernels` for the triad, and `perf/run scaling CASE` on one rank and on many.
With N points on P ranks and c cores, n = (N / P)^(2/3) for a subdomain's surface, and I iterations:

  streaming  I (b N + g (P - 1) n) / bandwidth       b, g: counted bytes per point and of overlap
  computing  w N / c                                 w: time per point of all else, on one core
  messages   I (m latency + h n / network bandwidth) m, h: counted on the busiest rank
  sums       I r 2 latency log2(P)                   r: counted reductions per iteration
"""

import argparse
import math
from dataclasses import asdict, dataclass

from . import launch, scaling
from .launch import Row
from .results import Results, figure, markdown

PROJECTIONS = [(12_000_000, 120), (1_000_000_000, 10_000)]  # points, cores


@dataclass(frozen=True)
class Counts:
    """The letters of the formulas, and the run that they come from."""
    b: float
    g: float
    w: float
    m: float
    h: float
    r: float
    points: int
    iterations: int
    memory: float  # bytes per point


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", nargs="?", default="swept", help="its name in the scaling table")
    parser.add_argument("--cores-per-rank", type=int, default=20, metavar="N",
                        help="of the projected cluster, with a rank per socket (default: 20)")
    parser.add_argument("--socket-bandwidth", type=float, default=100, metavar="GB/S")
    parser.add_argument("--network-bandwidth", type=float, default=6, metavar="GB/S",
                        help="per rank (default: 6)")
    parser.add_argument("--latency", type=float, default=2, metavar="MICROSECONDS")
    parser.add_argument("--growth", type=float, default=0.2, metavar="POWER",
                        help="iterations grow as the points to this power (default: 0.2)")


def streamed(row: Row, key: str) -> float:
    """The sum over the kernels that run in each iteration at the speed of memory."""
    return float(sum(region[key] for region in row["profile"] if region["name"] != "adjoint product"
                     and region["bytes"] and region["calls"] >= row["iterations"]))


def surface(points: float, ranks: int) -> float:
    return math.pow(points / ranks, 2 / 3)


def fit(serial: Row, parallel: Row) -> Counts:
    points, ranks, steps = serial["points"], parallel["ranks"], parallel["iterations"]
    n, sent = surface(points, ranks), parallel["communication"]
    b = streamed(serial, "bytes") / serial["iterations"] / points
    return Counts(b=b, g=max(0, streamed(parallel, "bytes") / steps - b * points) / (ranks - 1) / n,
                  w=(serial["seconds"] - streamed(serial, "seconds")) / points,
                  m=sent["busiest_rank_messages"] / steps, h=sent["busiest_rank_bytes"] / steps / n,
                  r=sent["reductions"] / steps, points=points, iterations=serial["iterations"],
                  memory=serial["peak_memory_bytes"] / points)


def streamed_bytes(k: Counts, points: float, ranks: int) -> float:
    return k.b * points + k.g * (ranks - 1) * surface(points, ranks)


def terms(k: Counts, points: float, ranks: int, cores: int, iterations: float, bandwidth: float,
          network: argparse.Namespace) -> dict[str, float]:
    """Seconds by cause. The number of messages grows with the number of AMG levels."""
    latency = network.latency * 1e-6
    exchange = (k.m * math.log(points) / math.log(k.points) * latency
                + k.h * surface(points, ranks) / (network.network_bandwidth * 1e9))
    return {"streaming": iterations * streamed_bytes(k, points, ranks) / bandwidth,
            "computing": k.w * points / cores,
            "messages": iterations * exchange * (ranks > 1),
            "sums": iterations * k.r * 2 * latency * math.log2(ranks)}


def check(k: Counts, row: Row, arguments: argparse.Namespace) -> Row:
    cores, ranks, steps = scaling.cores_of(row), row["ranks"], row["iterations"]
    found = {"layout": f"{ranks}x{row['threads']}",
             "streamed": [streamed_bytes(k, k.points, ranks), streamed(row, "bytes") / steps],
             "sent": [k.h * surface(k.points, ranks) * (ranks > 1),
                      row["communication"]["busiest_rank_bytes"] / steps]}
    triad = Results(arguments.out, "kernels").rows.get(f"triad on {cores}")
    if triad and row["timed"]:
        bandwidth = triad["bytes"] / triad["seconds"]
        model = terms(k, k.points, ranks, cores, steps, bandwidth, arguments)
        found["seconds"] = [sum(model.values()), row["seconds"]]
    return found


def project(k: Counts, points: int, cores: int, arguments: argparse.Namespace) -> Row:
    ranks = max(1, cores // arguments.cores_per_rank)
    iterations = k.iterations * (points / k.points) ** arguments.growth
    return {"points": points, "cores": cores, "ranks": ranks, "iterations": iterations,
            "memory": k.memory * points / ranks,
            "terms": terms(k, points, ranks, cores, iterations,
                           ranks * arguments.socket_bandwidth * 1e9, arguments)}


def run(arguments: argparse.Namespace, results: Results) -> None:
    rows = scaling.by_case(Results(arguments.out, "scaling")).get(arguments.case, [])
    rows = [row for row in rows if not row["flow_included"]]
    if not rows or scaling.cores_of(rows[0]) > 1 or rows[-1]["ranks"] < 2:
        raise launch.Failure(f"first: perf/run scaling {arguments.case} --layouts 1 2 8 32")
    k = fit(rows[0], rows[-1])
    assumed = {key: value for key, value in vars(arguments).items() if key not in ("out", "name")}
    results.add("model", {"counts": asdict(k), "assumed": assumed,
                          "checks": [check(k, row, arguments) for row in rows],
                          "projections": [project(k, *size, arguments) for size in PROJECTIONS]})


def pair(values: list[float] | None, unit: float) -> str:
    return " / ".join(figure(value / unit) for value in values) if values else ""


def table(results: Results) -> str:
    model = results.rows["model"]
    assumed, checks = model["assumed"], model["checks"]
    checked = markdown(
        ["ranks x threads", "MB streamed an iteration", "kB sent an iteration", "seconds"],
        ([row["layout"], pair(row["streamed"], 1e6), pair(row["sent"], 1e3),
          pair(row.get("seconds"), 1)] for row in checks))
    causes = list(model["projections"][0]["terms"])
    projected = markdown(
        ["points", "cores", "iterations", "seconds", *causes, "GB a rank", "first limit"],
        ([f"{row['points']:,}", f"{row['cores']:,}", round(row["iterations"]),
          figure(total := sum(row["terms"].values())),
          *(f"{row['terms'][cause] / total:.1%}" for cause in causes), figure(row["memory"] / 1e9),
          max(causes, key=row["terms"].get)] for row in model["projections"]))
    return (f"Model / measured on {assumed['case']} ({model['counts']['points']:,} points). The "
            f"counts of the first and last rows are fitted.\n\n{checked}\n\n"
            f"**A projection, not a measurement.** It assumes a rank per socket of "
            f"{assumed['cores_per_rank']} cores and {assumed['socket_bandwidth']:g} GB/s,\n"
            f"{assumed['latency']:g} µs and {assumed['network_bandwidth']:g} GB/s between ranks, "
            f"and iterations that grow as points^{assumed['growth']:g}.\n\n{projected}")
