"""Faults of the surroundings. The command line prints them and exits with status 2."""


class StoreError(RuntimeError):
    """The store is absent, busy, damaged, too new or cannot be written."""


class ClusterError(RuntimeError):
    """The cluster was lost, or cannot run trbbench."""
