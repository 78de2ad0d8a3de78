"""The default method: shared distance patterns towards the separators of a nested dissection."""
