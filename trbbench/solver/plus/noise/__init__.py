"""Find out how inexact the values are, and get below random noise by averaging."""
