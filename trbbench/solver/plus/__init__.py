"""The policies of `variant="plus"`. docs/plus.md explains them and measures each."""
