"""`starts=`: the local method from many starts. Each file imports only from those below it.

schedule.py   shares the evaluations out among the starts
launching.py  begins each start
standings.py  which start leads, which cannot, and the list of minima
scouts.py     three ways in which "auto" finds a good start
attempt.py    one start, in a form that can wait
region.py     where starts may lie
sprint.py     the short approach that the starts of "auto" take
"""
