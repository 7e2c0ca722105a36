"""Faults of the surroundings. The command line prints them and exits with status 2."""

from trbbench.store.errors import StoreError

__all__ = ["ClusterError", "StoreError"]


class ClusterError(RuntimeError):
    """The cluster was lost, or cannot run trbbench."""
