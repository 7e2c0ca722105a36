"""The local model, and the paper's iteration on it. local_search.py runs it."""
