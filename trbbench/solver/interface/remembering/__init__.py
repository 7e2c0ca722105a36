"""The evaluations so far: in memory, from a warm start, and in a checkpoint."""
