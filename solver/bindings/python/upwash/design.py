"""A design loop: SciPy's SLSQP on a case's functions and adjoint gradients."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Optional, Sequence

import numpy as np
import scipy.optimize

from ._library import Floats, UpwashError
from .case import MEASURES, PARAMETERS, Case

RESTORING_STEPS = 5


@dataclass(frozen=True, eq=False)
class Variable:
    """A group of variables: "shape", "twist", "alpha" or "mach".

    `step` is the size of a sensible first change, and `limit` bounds the change either way. With a
    `basis`, the group changes by `basis @ u`, and `step` and `limit` are of `u`.
    """

    name: str
    step: float
    limit: float
    basis: Optional[Floats] = None


@dataclass(frozen=True)
class Constraint:
    """Keeps a function or a measure at `value` or, with `at_least`, not below it.

    By default `value` is a multiple of the starting design's; set `relative` false for the number.
    """

    name: str
    value: float = 1.0
    at_least: bool = False
    relative: bool = True


@dataclass(frozen=True, eq=False)
class Design:
    """One evaluated design. `violation` is the worst constraint's, relative to its size."""

    variables: dict[str, Floats]
    values: dict[str, Floats]
    objective: float
    violation: float


class _Problem:
    """The case in the optimiser's terms: variables in steps, and rows of about unit size."""

    def __init__(self, case: Case, objective: str, variables: Sequence[Variable],
                 constraints: Sequence[Constraint]) -> None:
        self.case, self.variables = case, variables
        self.names = [objective] + [constraint.name for constraint in constraints]
        case.set("adjoint.functions", [name for name in self.names if name not in MEASURES])
        self.start = [case.variables(v.name) for v in variables]
        self.bases = [v.step * (np.eye(len(start)) if v.basis is None else v.basis)
                      for v, start in zip(variables, self.start)]
        for v, basis in zip(variables, self.bases):
            if basis.size == 0:
                raise ValueError(f"the case has no '{v.name}' variables; see its [shape] section")
        self.limits = np.concatenate([np.full(basis.shape[1], v.limit / v.step)
                                      for v, basis in zip(variables, self.bases)])
        self.at: Optional[Floats] = np.zeros(len(self.limits))
        first = [self.value(name) for name in self.names]
        self.target = np.concatenate([first[0]] + [
            k.value * (values if k.relative else np.ones_like(values))
            for k, values in zip(constraints, first[1:])])
        self.size = np.where(np.abs(self.target) > 1e-6, np.abs(self.target), 1.0)
        self.kinds = np.array(["objective"] + [
            "ineq" if k.at_least else "eq" for k, values in zip(constraints, first[1:])
            for _ in values])

    def value(self, name: str) -> Floats:
        return self.case.measure(name) if name in MEASURES else np.array([self.case.function(name)])

    def values_of(self, u: Floats) -> dict[str, Floats]:
        parts = np.split(u, np.cumsum([basis.shape[1] for basis in self.bases])[:-1])
        return {v.name: start + basis @ part
                for v, start, basis, part in zip(self.variables, self.start, self.bases, parts)}

    def move(self, u: Floats) -> None:
        if self.at is not None and np.array_equal(u, self.at):
            return
        self.at = u.copy()
        for name, values in self.values_of(u).items():
            self.case.set_variables(name, values)

    def evaluate(self, u: Floats) -> tuple[Floats, Design]:
        self.move(u)
        values = [self.value(name) for name in self.names]
        rows = (np.concatenate(values) - self.target) / self.size
        excess = np.where(self.kinds == "eq", np.abs(rows), -rows)[1:]
        return rows, Design(self.values_of(u), dict(zip(self.names, values)), float(values[0][0]),
                            float(excess.max(initial=0)))

    def jacobian(self, u: Floats) -> Floats:
        self.move(u)

        def block(name: str, variable: str, basis: Floats) -> Floats:
            if name in MEASURES and variable in PARAMETERS:
                return np.zeros((len(self.value(name)), basis.shape[1]))
            return self.case.gradient(name, variable).reshape(-1, len(basis)) @ basis

        groups = list(zip(self.variables, self.bases))
        rows = np.block([[block(name, v.name, basis) for v, basis in groups]
                         for name in self.names])
        return np.asarray(rows / self.size[:, None])


class _Search:
    """Remembers what SLSQP has asked for, since it asks for each row of a design separately."""

    def __init__(self, problem: _Problem, callback: Optional[Callable[[Design], object]]) -> None:
        self.problem, self.callback = problem, callback
        self.history: list[tuple[Floats, Design]] = []
        self.rows: dict[bytes, Floats] = {}
        self.jacobians: dict[bytes, Floats] = {}

    def rows_at(self, u: Floats) -> Floats:
        if u.tobytes() not in self.rows:
            try:
                rows, design = self.problem.evaluate(u)
            except UpwashError:
                # A tangled grid or a flow that fails looks so bad that the line search backs off.
                rows = np.where(self.problem.kinds == "ineq", -10.0, 10.0)
            else:
                self.history.append((u.copy(), design))
                if self.callback is not None:
                    self.callback(design)
            self.rows[u.tobytes()] = rows
        return self.rows[u.tobytes()]

    def jacobian_at(self, u: Floats) -> Floats:
        if u.tobytes() not in self.jacobians:
            self.jacobians = {u.tobytes(): self.problem.jacobian(u)}
        return self.jacobians[u.tobytes()]

    def restore_feasibility(self, tolerance: float) -> None:
        """SLSQP meets its constraints only in the limit: takes least steps back onto them."""
        kinds, limits = self.problem.kinds, self.problem.limits
        active, start = kinds == "eq", self.history[-1][0]
        for _ in range(RESTORING_STEPS):
            u, design = self.history[-1]
            if design.violation <= tolerance:
                return
            rows = self.rows_at(u)
            active |= (kinds == "ineq") & (rows < tolerance)
            slopes = self.jacobian_at(start)[active] * (np.abs(u) < limits * (1 - 1e-9))
            step = np.linalg.lstsq(slopes, rows[active], rcond=None)[0]
            self.rows_at(np.clip(u - step, -limits, limits))

    def constraint(self, kind: str) -> dict[str, object]:
        chosen = self.problem.kinds == kind
        return {"type": kind, "fun": lambda u: self.rows_at(u)[chosen],
                "jac": lambda u: self.jacobian_at(u)[chosen]}


def optimize(case: Case, objective: str, variables: Sequence[Variable],
             constraints: Sequence[Constraint] = (), *, iterations: int = 30,
             tolerance: float = 1e-4,
             callback: Optional[Callable[[Design], object]] = None) -> tuple[Design, list[Design]]:
    """Minimises `objective`, from the case's present design. `callback` sees each new design.

    Returns the best design and all that were evaluated, and leaves the case solved at the best:
    the lowest among those whose violation is within `tolerance`, or else the least violating.
    """
    problem = _Problem(case, objective, variables, constraints)
    search = _Search(problem, callback)
    start = np.zeros(len(problem.limits))
    search.rows_at(start)
    # SLSQP's first step is the gradient itself, which this weight makes one `step` long.
    weight = 1 / max(np.abs(search.jacobian_at(start)[0]).max(), 1e-12)
    scipy.optimize.minimize(
        lambda u: weight * search.rows_at(u)[0], start,
        jac=lambda u: weight * search.jacobian_at(u)[0], method="SLSQP",
        bounds=list(zip(-problem.limits, problem.limits)),
        constraints=[search.constraint(kind) for kind in ("eq", "ineq") if kind in problem.kinds],
        options={"maxiter": iterations, "ftol": tolerance})
    search.restore_feasibility(tolerance)
    u, best = min(search.history,
                  key=lambda entry: (max(entry[1].violation, tolerance), entry[1].objective))
    problem.evaluate(u)
    return best, [design for _, design in search.history]
