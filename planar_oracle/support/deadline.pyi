def enforce(number: int) -> None:
    """Give the Python handler of this signal a moment to end the process, and then die of the signal."""
