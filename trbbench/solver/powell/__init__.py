"""The paper's method: the iteration, its rules and radii, the first set and the model."""
