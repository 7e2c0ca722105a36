"""The names of the paper's tables and solvers, and the texts that define its measures."""

from __future__ import annotations

from trbbench.report.findings.definitions import PROFILES_TEXT, SOLVED_TEXT
from trbbench.report.paper.measures.rerun import BALL, TRB

NAMES = {TRB: "TRB", BALL: "ball", "newuoa": "NEWUOA", "bobyqa": "BOBYQA"}


TITLES = {
    1: "Bound-constrained CUTEst problems",
    2: "Small unconstrained problems",
    3: "Medium unconstrained problems",
    4: "Small bound-constrained problems",
    5: "Medium bound-constrained problems",
    6: "Evaluations to 2, 4, 6 and 8 figures of f* on the problems of Table 1",
}


KINDS = {
    2: "small, no bounds",
    3: "medium, no bounds",
    4: "small, bounds",
    5: "medium, bounds",
    6: "CUTEst, bounds",
}


SOURCE = (
    "Published figures are from M. B. Arouxét, N. Echebest and E. A. Pilotta, “Active-set strategy "
    "in Powell's method for optimization without derivatives”, Comput. Appl. Math. 30(1), 2011, "
    "doi:10.1590/S1807-03022011000100009."
)
READINGS_TEXT = (
    "The paper leaves details of its method open, and a reading is one way to settle them. The "
    "literal reading follows the text. The relative one scales the subproblem's stopping test to "
    "the size of f. The infinity one is the literal one with every length in the ∞-norm."
)
RULE_TEXT = (
    "A published figure is one noisy run, so each interval is a 95% bootstrap interval for the "
    "figure in one further run of ours. A claim is reproduced if its figure lies inside, and the "
    "interval is within ±25% of the number of rows (of the figure, for an average). It is not "
    "reproduced if its figure lies outside by more than a third of the half-width, and by more "
    "than one row. Otherwise, and always with one repeat or with rows unmeasured, it is undecided."
)


MEASURES_TEXT = (
    "A ratio is TRB's evaluations over those of Powell's code (NEWUOA on Tables 2–3, BOBYQA on "
    "4–6), as a geometric mean over the rows: under 1, TRB needs fewer. At termination counts "
    "until a solver stops, whatever its f. To equal accuracy counts until it reaches a target "
    "value of f, the same for both. The paper prints one of the two for each table."
)
TARGETS_TEXT = (
    "Equal accuracy averages over three targets, which leave 1e-3, 1e-5 and 1e-7 of the better "
    "solver's reduction of f. Table 6 has the paper's four targets instead, and leaves out "
    "sineali, where the paper's differ; its published BOBYQA counts appear to be one too high. "
    "The ratio for one target is held between 1/4 and 4."
)


INTERVAL_TEXT = (
    "Brackets are 95% intervals over the repeats, which differ by rounding only. They say nothing "
    "of other problems."
)
CONCLUSION_TEXT = (
    "The paper's finding on a table is that TRB needs fewer evaluations or, if the published ratio "
    "is within 5% of 1, about as many. It is judged by the measure that the paper prints."
)
FIGURES_TEXT = (
    "In Figures 1–4, ties credit both solvers. A run marked (**) is unsolved, although the "
    "percentages in the paper's text count it at its budget."
)


DEFINITIONS = {
    "Ratio": MEASURES_TEXT,
    "Equal accuracy": TARGETS_TEXT,
    "Intervals": INTERVAL_TEXT,
    "Finding": CONCLUSION_TEXT,
    "Readings": READINGS_TEXT,
    "Solved": SOLVED_TEXT,
    "Profiles": f"{PROFILES_TEXT} {FIGURES_TEXT}",
}
