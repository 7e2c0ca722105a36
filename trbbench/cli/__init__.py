"""The commands, and all that is printed."""

from trbbench.cli.arguments import main

__all__ = ["main"]
