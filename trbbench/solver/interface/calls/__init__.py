"""What users call: `minimize` and `least_squares`, and the `Optimizer` that they drive."""
