"""The numbers of a report. Nothing here writes a sentence.

`outcomes` holds how each run ended, and `contests` the runs on one problem, reduced from their
histories. With `goals` they give `costs`, from which come `profiles`, `ratios` and the `ranking`.
`leads` decides which of the ranking's differences are clear. `coco` has the measures of BBOB.
"""
