"""What callers in Python pass for places, as the arrays that jobs take."""
