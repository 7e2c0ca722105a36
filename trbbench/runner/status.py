"""`Status`, by the path that users' programs import."""

from trbbench.store.status import Status

__all__ = ["Status"]
