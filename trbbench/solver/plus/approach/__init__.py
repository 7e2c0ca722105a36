"""Get near a minimum in few evaluations. approach.py gives the order of the stages."""
