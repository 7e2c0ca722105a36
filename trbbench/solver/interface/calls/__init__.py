"""What users call: `minimize`, and the `Optimizer` that it drives."""
