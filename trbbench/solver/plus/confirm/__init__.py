"""Look for evidence against a minimum (examine.py), and respond to each kind (responses.py)."""
