"""What to run: reads an experiment, finds its solvers and makes the plan."""
