"""Which runs a report is about: the request, the choice among stored runs, and merging."""
