"""The fault of a store. The command line prints it and exits with status 2."""


class StoreError(RuntimeError):
    """The store is absent, busy, damaged, too new or cannot be written."""
