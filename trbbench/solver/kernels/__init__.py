"""The compiled stages of the solver: plain functions of arrays that allocate nothing."""
