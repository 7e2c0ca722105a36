"""The solvers that did not meet a study's problems on equal terms, as positions in it."""

from __future__ import annotations

import re

import numpy as np

from trbbench.report.measures.outcomes import Outcomes

# The built-in solvers that were developed on built-in suites, and those suites.
TUNED_SOLVERS = ("trb-plus", "trb-plus-starts", "trb-least-squares")
TUNED_ON = (
    *("table2", "table3", "table4", "table5", "table6", "table6-pycutest"),
    *("nist", "more-wild", "bbob", "bbob-coco", "hs", "s2mpj"),
)


def tuned_suites(outcomes: Outcomes) -> list[str]:
    suites = dict.fromkeys(problem.partition("/")[0] for problem in outcomes.ids if "/" in problem)
    return [suite for suite in suites if suite in TUNED_ON]


def tuned_solvers(outcomes: Outcomes) -> list[int]:
    """Those that ran on problems which they were tuned on, under whatever label and options."""
    adapters = outcomes.study.settings.get("adapters", {})
    names = [re.split(r"[\[ +]", adapters.get(label, label))[0] for label in outcomes.solvers]
    ran = outcomes.ran.any(axis=(0, 2)) & bool(tuned_suites(outcomes))
    return [s for s, name in enumerate(names) if name in TUNED_SOLVERS and ran[s]]


def residual_solvers(outcomes: Outcomes) -> list[int]:
    saw = outcomes.where(outcomes.study.runs["saw_residuals"])
    return np.flatnonzero(saw.any(axis=(0, 2))).tolist()


def is_distorted_unequally(outcomes: Outcomes) -> bool:
    """Whether on some problem noise or rounding hit one solver's residuals, and another's f."""
    saw = outcomes.where(outcomes.study.runs["saw_residuals"])
    mixed = saw.any(axis=(1, 2)) & (~saw & (outcomes.nfev > 0)).any(axis=(1, 2))
    variants = outcomes.problems["variants"][mixed]
    return any(re.search(r"(noise|rounding)\((?![^)]*on=residuals)", text) for text in variants)
