"""BBOB's noiseless functions, from the COCO platform's coco-experiment."""

import importlib
from types import ModuleType

import numpy as np

from trbbench.inputs import InputError, choose
from trbbench.inputs.advice import pip
from trbbench.registry.providers.base import Instance, Provider

# The default, the least and the greatest. COCO ends the process on a value that it cannot take.
_PARAMETERS = {"n": (2, 2, 40), "instance": (1, 1, 100_000)}


class Bbob(Provider):
    name = "bbob"
    install = f"install it with: {pip('coco-experiment')} (the extra coco)"
    trial = "f1", 80.88209408

    def names(self) -> list[str]:
        self._module()
        return [f"f{number}" for number in range(1, 25)]

    def candidates(self, kind: str, sizes: range) -> list[str]:
        """At the default size; other sizes need a parameter, so list them by name."""
        return self.names() if kind in ("any", "unconstrained") else []

    def source(self, name: str) -> str:
        return self._module().__version__

    def open(self, name: str, params: dict[str, float]) -> Instance:
        values = {key: rule[0] for key, rule in _PARAMETERS.items()}
        for written, value in params.items():
            key = choose(written, _PARAMETERS, "parameter")
            _, least, most = _PARAMETERS[key]
            if value not in range(least, most + 1):
                raise InputError(f"{key} must be a whole number from {least} to {most}: {value}")
            values[key] = int(value)
        n = values["n"]
        function = self._module().BareProblem("bbob", int(name[1:]), n, values["instance"])
        free = np.full(n, np.inf)
        return Instance(name, function, np.zeros(n), -free, free, function.best_value())

    def _module(self) -> ModuleType:
        try:
            return importlib.import_module("cocoex")
        except ImportError as error:
            raise self.missing(error) from error
