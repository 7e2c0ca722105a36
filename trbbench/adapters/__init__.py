"""One small adapter for each solver under test. Only a worker imports a solver's library.

An adapter is what a user's solver is: a function of a `Problem` and of keyword options.
`protocol` says what it is told, `problem.own_defaults` above all, and what it returns.
"""
