"""How few evaluations `trb-plus` needs, and how right it is: `make score`. See docs/plus.md."""

import argparse
import math
from pathlib import Path

import pandas as pd
from ablation import ablation
from cliff import cliff
from constrained import constraints, held_out_constraints
from evaluations import held_out, inexact, paper_rows
from fits import nist
from least_squares import fits, held_out_fits
from many_minima import bbob
from noisy import absolute_noise
from rounds import rounds

from trbbench.solver import compile_kernels

TUNED = "The method was tuned on these problems."
HELD_OUT = "The method was not tuned on these problems."
MARKED = 'The method was tuned on the rows marked "tuned on", and not on the others.'
PARTS = {
    "rows": (paper_rows, TUNED),
    "held-out": (held_out, "The method was tuned on NIST's fits, and not on the other problems."),
    "nist": (nist, TUNED),
    "inexact": (inexact, TUNED),
    "noise": (absolute_noise, "The method was tuned on problems like these."),
    "cliff": (cliff, MARKED),
    "rounds": (rounds, TUNED),
    "bbob": (bbob, MARKED),
    "fits": (fits, TUNED),
    "held-out-fits": (held_out_fits, HELD_OUT),
    "constraints": (constraints, TUNED),
    "held-out-constraints": (held_out_constraints, HELD_OUT),
    "ablation": (ablation, TUNED),
}


def _text(cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell)
    return "" if math.isnan(cell) else f"{cell:.3g}" if abs(cell) < 1e3 else f"{cell:.0f}"


def markdown(table: pd.DataFrame) -> str:
    table = table.reset_index()
    rows = [[_text(cell) for cell in row] for row in table.itertuples(index=False)]
    lines = [list(table.columns), ["---"] * table.shape[1], *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS)[:-1])
    parser.add_argument("--solvers", default="trb-plus,lbfgsb", help="the first is the one scored")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--out", type=Path, default=Path("out/score"))
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    compile_kernels()
    for part in arguments.parts:
        print(f"\n== {part} ==", flush=True)
        measure, tuning = PARTS[part]
        text = f"{tuning}\n\n" + markdown(measure(arguments.solvers.split(","), arguments.repeats))
        (arguments.out / f"{part}.md").write_text(text, encoding="utf-8")
        print(text, flush=True)


if __name__ == "__main__":
    main()
