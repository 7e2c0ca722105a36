"""What a caller meets: `minimize`, `Optimizer`, options, the history, checkpoints and workers."""
