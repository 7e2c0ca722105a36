"""What the user asked for, read and checked: start, bounds, options, and the change of units."""
