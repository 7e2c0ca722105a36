"""The sentences of a report. They choose words for what `measures` found, and do no statistics."""
