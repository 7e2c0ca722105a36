"""Lets an `Optimizer` that commit 8cbea51 pickled be loaded: a pickle names each class's module."""

import sys

from .calls import optimizer
from .problem import options, setup, space
from .remembering import archive, ledger

_MOVED = {
    "defaults": setup,
    "history": ledger,
    "optimizer": optimizer,
    "options": options,
    "resuming": archive,
    "variables": space,
}


def register_old_modules() -> None:
    sys.modules.update({f"{__package__}.{old}": module for old, module in _MOVED.items()})
