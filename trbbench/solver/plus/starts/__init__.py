"""`starts=`: the local method from many starts. Read schedule.py first."""
