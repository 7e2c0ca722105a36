"""Tools of every stage: differences, the line search and the quasi-Newton algebra."""
