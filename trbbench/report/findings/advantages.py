"""What favours a solver in a study. It is said wherever that solver's figures stand."""

from __future__ import annotations

from trbbench.report.measures.advantages import (
    is_distorted_unequally,
    residual_solvers,
    tuned_solvers,
    tuned_suites,
)
from trbbench.report.measures.outcomes import Outcomes
from trbbench.report.text.wording import listed, some


def advantages(outcomes: Outcomes) -> list[str]:
    """For the finding, and for the notes of each table."""
    found = []
    if tuned := [outcomes.labels[s] for s in tuned_solvers(outcomes)]:
        suites = some(tuned_suites(outcomes), 8)
        found.append(
            f"{some(tuned)} {'was' if len(tuned) == 1 else 'were'} tuned on problems of {suites}, "
            "and may do less well on others."
        )
    if seeing := residual_solvers(outcomes):
        others = set(outcomes.ran.any(axis=(0, 2)).nonzero()[0]) - set(seeing)
        found.append(
            f"{listed([outcomes.labels[s] for s in seeing])} saw the residuals"
            + ("; the other solvers saw only f." if others else ", and not only f.")
        )
    if is_distorted_unequally(outcomes):
        found.append(
            "Noise or rounding acted on each residual for those solvers and on f for the others. "
            'Give the variant on = "residuals" to treat them alike.'
        )
    return found


def legend_notes(outcomes: Outcomes) -> list[str]:
    """The same for each solver, in a few words for the legend of each figure."""
    marks = {"tuned on these": tuned_solvers(outcomes), "saw residuals": residual_solvers(outcomes)}
    return [
        "; ".join(mark for mark, solvers in marks.items() if s in solvers)
        for s in range(len(outcomes.solvers))
    ]
