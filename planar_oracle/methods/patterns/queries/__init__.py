"""The compiled queries of the default method."""
