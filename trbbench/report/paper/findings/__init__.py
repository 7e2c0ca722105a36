"""The sentences of the reproduction."""
