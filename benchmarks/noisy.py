"""Absolute noise and shot noise: how far the true f at the answer is from the minimum."""

import math
from collections.abc import Callable
from functools import cache, reduce
from typing import Any

import numpy as np
import pandas as pd
import pybobyqa
from scipy.linalg import hadamard
from scipy.optimize import minimize, rosen
from solving import gathered, generator, geometric, solve

from trbbench import Problem

SHOTS = 500  # in each of the two bases
Function = Callable[[np.ndarray], float]


def _ellipsoid(x: np.ndarray) -> float:
    axes = np.linalg.qr(generator("axes", x.size).normal(size=(x.size, x.size)))[0]
    return float(np.logspace(0, 3, x.size) @ (axes @ (x - 1.0)) ** 2)


# name: (a function whose minimum is 0, the noise, the sizes). All start at 0.
FORMULAS: dict[str, tuple[Function, float, list[int]]] = {
    "cosines": (lambda x: float((1.0 - np.cos(x - 1.0)).sum()), 0.05, [2, 6, 20]),
    "ellipsoid": (_ellipsoid, 0.1, [3, 10]),
    "Rosenbrock": (rosen, 0.03, [2, 4]),
    "quartic": (lambda x: float(((x - 1.0) ** 4).sum()), 0.01, [5]),
    "absolute values": (lambda x: float(abs(x - 1.0).sum()), 0.05, [3]),
}
CIRCUITS = {4: 2, 6: 3, 9: 3}  # angles: qubits


class Circuit:
    """The energy of an Ising chain in a field, after layers of RY rotations joined by CZ gates."""

    def __init__(self, qubits: int) -> None:
        self.qubits = qubits
        bits = (np.arange(2**qubits)[:, None] >> np.arange(qubits)) & 1
        spins = 1 - 2 * bits
        self._joins = (-1.0) ** (bits[:, 1:] * bits[:, :-1]).sum(axis=1)
        self._energies = -np.array([(spins[:, 1:] * spins[:, :-1]).sum(axis=1), spins.sum(axis=1)])
        self._to_x = hadamard(2**qubits) / 2 ** (qubits / 2)

    def _chances(self, angles: np.ndarray) -> np.ndarray:
        state = np.eye(2**self.qubits)[0]
        for layer in 0.5 * angles.reshape(-1, self.qubits):
            turns = [
                np.array([[c, -s], [s, c]])
                for c, s in zip(np.cos(layer), np.sin(layer), strict=True)
            ]
            state = reduce(np.kron, turns) @ (self._joins * state)
        chances = np.array([state, self._to_x @ state]) ** 2
        return chances / chances.sum(axis=1, keepdims=True)

    def energy(self, angles: np.ndarray) -> float:
        return float((self._chances(angles) * self._energies).sum())

    def measured(self, angles: np.ndarray, draws: np.random.Generator) -> float:
        return float(
            (draws.multinomial(SHOTS, self._chances(angles)) * self._energies).sum() / SHOTS
        )


@cache
def _least_energy(n: int) -> float:
    starts = generator("minimum", n).uniform(-2, 2, (10, n))
    return min(minimize(Circuit(CIRCUITS[n]).energy, x).fun for x in starts)


def _run(name: str, n: int, solver: str, seed: int) -> list[dict[str, Any]]:
    draws = generator(name, n, solver, seed)
    fun: Function
    if name == "circuit":
        circuit = Circuit(CIRCUITS[n])
        fun, least, x0 = circuit.energy, _least_energy(n), generator(name, n).uniform(-1, 1, n)
    else:
        (fun, level, _), least, x0 = FORMULAS[name], 0.0, np.zeros(n)

    def observe(x: np.ndarray, f: float) -> float:
        return circuit.measured(x, draws) if name == "circuit" else f + level * draws.normal()

    if solver == "Py-BOBYQA":
        np.random.seed(seed)
        # Its default in this mode, a full quadratic, takes hours at n = 20.
        options = {"objfun_has_noise": True, "npt": 2 * n + 1 if n > 12 else None}
        x = pybobyqa.solve(lambda x: observe(x, fun(x)), x0, maxfun=200 * n, **options).x
    else:
        free = np.full(n, np.inf)
        problem = Problem(name, name, n, fun, x0, -free, free, 0.5, 1e-6, 200 * n, seed=seed + 1)
        x = solve(solver, problem, observe, shared=solver == "cmaes").x
    gap = max(fun(np.asarray(x)) - least, 1e-12)
    return [{"problem": name, "n": n, "solver": solver, "log": math.log(gap)}]


def absolute_noise(solvers: list[str], repeats: int) -> pd.DataFrame:
    """Py-BOBYQA's noise mode takes minutes from n = 9, and there has one seed."""
    problems = [(name, n) for name, (_, _, sizes) in FORMULAS.items() for n in sizes]
    problems += [("circuit", n) for n in CIRCUITS]
    cases = [
        (name, n, solver, seed)
        for name, n in sorted(problems, key=lambda problem: -problem[1])
        for solver in ("Py-BOBYQA", "cmaes", solvers[0])
        for seed in range(1 if solver == "Py-BOBYQA" and n >= 9 else repeats)
    ]
    table = geometric(gathered(_run, cases).groupby(["problem", "n", "solver"]).log).unstack()
    table = table[[solvers[0], "cmaes", "Py-BOBYQA"]].rename_axis(columns=None)
    table["over the better peer"] = table[solvers[0]] / table[["cmaes", "Py-BOBYQA"]].min(axis=1)
    table.loc[("geometric mean", ""), :] = geometric(np.log(table))
    return table
