"""What a new interpreter needs to evaluate as this one does, without running the script again."""

import pickle
import site
import sys
import sysconfig
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

from numba import cloudpickle  # numba's own copy, which spares the solver a dependency

_PLAIN = (bool, int, float, str, bytes, tuple, list, dict, set)


def pack(function: Callable[..., Any]) -> bytes:
    """What the script or notebook defines travels by value, and the rest by name."""
    errors = {
        name: value
        for name, value in vars(sys.modules["__main__"]).items()
        if isinstance(value, type) and issubclass(value, BaseException)
    }
    return pickle.dumps((_precision(), cloudpickle.dumps((function, errors)), _module_data()))


def unpack(parcel: bytes) -> Callable[..., Any]:
    precision, code, data = pickle.loads(parcel)
    _set_precision(precision)
    function, errors = pickle.loads(code)
    vars(sys.modules["__main__"]).update(errors)  # so that they can travel back by name
    for (module, name), value in data.items():
        if module in sys.modules:
            setattr(sys.modules[module], name, pickle.loads(value))
    return function


def _precision() -> dict[str, Any]:
    """The switches by which a script changes the arithmetic of a whole library."""
    switches = {}
    if jax := sys.modules.get("jax"):
        switches["jax"] = jax.config.jax_enable_x64
    if torch := sys.modules.get("torch"):
        switches["torch"] = str(torch.get_default_dtype()).removeprefix("torch.")
    return switches


def _set_precision(switches: dict[str, Any]) -> None:
    if "jax" in switches:
        import_module("jax").config.update("jax_enable_x64", switches["jax"])
    if "torch" in switches:
        torch = import_module("torch")
        torch.set_default_dtype(getattr(torch, switches["torch"]))


def _module_data() -> dict[tuple[str, str], bytes]:
    """The data in the user's own modules, which the script may have set since their import."""
    installed = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())
    ours, data = ("__main__", "__mp_main__", __name__.partition(".")[0]), {}
    for module_name, module in sys.modules.copy().items():
        contents = getattr(module, "__dict__", {})
        path = contents.get("__file__")
        if not path or path.startswith(installed) or module_name.partition(".")[0] in ours:
            continue
        for name, value in contents.copy().items():
            is_data = type(value) in _PLAIN or hasattr(type(value), "__array__")
            if is_data and not name.startswith("__"):
                with suppress(Exception):  # then it stays as the import leaves it
                    data[module_name, name] = pickle.dumps(value)
    return data
