"""What lies between a caller and a method. Each folder imports only from those below it.

calls/        `minimize`, `least_squares` and `Optimizer`, and their results
methods/      the method that a variant selects, and the exchange of points and values with it
evaluating/   the objective, and the workers that call it
remembering/  the ledger of evaluations, warm starts and checkpoints
problem/      the user's start, bounds, constraints and options, and the solver's units
"""
