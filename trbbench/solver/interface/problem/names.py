"""The parameters' names, which a dict or a pandas Series gives as the start."""

import difflib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ...kernels.linalg import Array


def nearest(name: Any, valid: Iterable[str]) -> str:
    """The end of a message that refuses a name."""
    others = {other.lower(): other for other in valid if other != name}
    close = difflib.get_close_matches(str(name).lower(), others, n=1)
    if close:
        return f"; did you mean {others[close[0]]!r}?"
    return f"; choose from {', '.join(others.values())}"


def is_dict(value: Any) -> bool:
    return isinstance(value, Mapping) and not hasattr(value, "__array__")


def _labelled(value: Any) -> dict[str, Any] | None:
    """The entries of a dict, of a Series, or the rows of a table, if they have labels."""
    if is_dict(value):
        return {str(key): entry for key, entry in value.items()}
    if not (hasattr(value, "iloc") and hasattr(value, "index")):
        return None
    entries = dict(zip(map(str, value.index), value.to_numpy(), strict=True))
    only_counted = list(value.index) == list(range(len(value)))
    return entries if len(entries) == len(value) and not only_counted else None


@dataclass(frozen=True)
class Names:
    labels: tuple[str, ...] = ()  # none for a plain vector
    as_dict: bool = False  # whether the user's functions and the result get dicts

    @classmethod
    def of(cls, x0: Any) -> "Names":
        if is_dict(x0) and not all(isinstance(key, str) for key in x0):
            raise TypeError(f"the keys of x0 must be names (strings), but are {list(x0)}")
        return cls(tuple(_labelled(x0) or ()), is_dict(x0))

    def label(self, i: int | Any) -> str:
        return self.labels[i] if self.labels else f"x[{i}]"

    def ordered(self, what: str, value: Any, missing: Any = KeyError) -> Any:
        """Labelled entries as a list in the order of the start. Anything else is left as it is."""
        if not self.labels:
            if is_dict(value):
                raise ValueError(f"{what} has names, but x0 has none: give x0 as a dict too")
            return value
        if (entries := _labelled(value)) is None:
            return value
        for name in entries:
            if name not in self.labels:
                hint = nearest(name, self.labels)
                raise ValueError(f"{what} names {name!r}, which is no parameter{hint}")
        lacking = [name for name in self.labels if name not in entries]
        if lacking and missing is KeyError:
            raise ValueError(f"{what} lacks the parameter {lacking[0]!r}")
        return [entries.get(name, missing) for name in self.labels]

    def points(self, what: str, value: Any) -> Any:
        """`ordered` for several points: a list of them, or a table with a column a parameter."""
        if hasattr(value, "columns") and hasattr(value, "iterrows"):
            value = [row for _, row in value.iterrows()]
        elif is_dict(value):
            value = [value]
        if isinstance(value, list | tuple):
            return [self.ordered(what, point) for point in value]
        return value

    def shown(self, vector: Array) -> Any:
        """A copy in the form of the start."""
        if self.as_dict:
            return dict(zip(self.labels, vector.tolist(), strict=True))
        return vector.copy()

    def on_vectors(self, fun: Callable[..., Any]) -> Callable[..., Any]:
        return _TakesDict(fun, self) if self.as_dict else fun


@dataclass(frozen=True)
class _TakesDict:
    fun: Callable[..., Any]
    names: Names

    def __call__(self, x: Array, *args: Any) -> Any:
        return self.fun(self.names.shown(x), *args)
