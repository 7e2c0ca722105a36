"""The keys of a `[[problem]]` table that name code and data become its functions."""

import functools
import inspect
from pathlib import Path
from typing import Any

from trbbench.inputs import (
    InputError,
    load_callable,
    located,
    resolve_reference,
    source_fingerprint,
)
from trbbench.inputs.data import data_fingerprint
from trbbench.registry.functions import BUILT_IN, Objective, VectorFunction


class FunctionReader:
    """Reads each file that a catalogue names once."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._code = functools.cache(self._read_code)
        self._data = functools.cache(data_fingerprint)

    def objective(self, row: dict[str, Any], key: str, n: int) -> Objective:
        """The function under `key`. A true objective gets only those `params` that it names."""
        params, written = row.get("params", {}), row.get("depends", [])
        depends = (written,) if isinstance(written, str) else tuple(written)
        with located("key 'depends'"):
            data = self._data(depends, self.folder)
        with located(f"key {key!r}"):
            reference, source, signature = self._code(row[key])
        if signature is not None:
            takes_any = any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values())
            if key == "true_objective" and not takes_any:
                params = {name: v for name, v in params.items() if name in signature.parameters}
            try:
                signature.bind(None, **params)
            except TypeError as error:
                raise InputError(f"keys {key!r} and 'params' do not fit: {error}") from None
        kind = Objective if key.endswith("objective") else VectorFunction
        return kind(reference, str(self.folder), source, n, params, depends, data)

    def _read_code(self, written: str) -> tuple[str, str, inspect.Signature | None]:
        reference = resolve_reference(written, self.folder)
        if reference.startswith(BUILT_IN):  # importing these means importing numba
            return reference, source_fingerprint(reference), None
        function = load_callable(reference, self.folder)
        # A name written in another case gives the same id and fingerprint as the true one.
        place, _, name = reference.rpartition(":")
        true_name = str(getattr(function, "__name__", ""))
        if true_name.casefold() == name.casefold():
            reference = f"{place}:{true_name}"
        source = source_fingerprint(reference, self.folder)
        try:
            return reference, source, inspect.signature(function, follow_wrapped=False)
        except (TypeError, ValueError):  # compiled functions may not tell
            return reference, source, None
