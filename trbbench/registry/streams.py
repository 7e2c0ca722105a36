"""Random numbers that depend on names alone, never on the process or the order of runs."""

import hashlib

import numpy as np


def stream(*key: object) -> np.random.Generator:
    digest = hashlib.sha256(repr(key).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest, "big"))
