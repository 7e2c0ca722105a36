"""Users' text kept as text, and the wording of counts and numbers. Any stage may use these."""
