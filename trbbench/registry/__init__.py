"""Test problems: catalogues, outside collections, variants and the paper's published tables."""

from trbbench.registry import providers
from trbbench.registry.catalogue import list_suites, load_suite, prepare
from trbbench.registry.paper import published
from trbbench.registry.problem import Problem
from trbbench.registry.repeats import fresh, repeat
from trbbench.registry.variants import apply_variants

__all__ = [
    "Problem",
    "apply_variants",
    "fresh",
    "list_suites",
    "load_suite",
    "prepare",
    "providers",
    "published",
    "repeat",
]
