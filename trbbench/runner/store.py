"""The store for users' programs: read a study, or store runs that were made elsewhere."""

from trbbench.store.errors import StoreError
from trbbench.store.records import ProblemInfo, Run
from trbbench.store.study import Study, read_study
from trbbench.store.writing import Store, open_store, write_study

__all__ = [
    "ProblemInfo",
    "Run",
    "Store",
    "StoreError",
    "Study",
    "open_store",
    "read_study",
    "write_study",
]
