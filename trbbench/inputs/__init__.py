"""What users hand us: names, TOML files and references to their own code."""

from trbbench.inputs.code import load_callable, resolve_reference
from trbbench.inputs.files import MAX_FILE_BYTES, data_dir, read_toml
from trbbench.inputs.names import InputError, choose, located
from trbbench.inputs.sources import function_source, source_fingerprint
from trbbench.inputs.tables import check_table, check_version

__all__ = [
    "MAX_FILE_BYTES",
    "InputError",
    "check_table",
    "check_version",
    "choose",
    "data_dir",
    "function_source",
    "load_callable",
    "located",
    "read_toml",
    "resolve_reference",
    "source_fingerprint",
]
