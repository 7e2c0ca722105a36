"""The solvers that did not meet a study's problems on equal terms, as positions in it."""

from __future__ import annotations

import re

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
