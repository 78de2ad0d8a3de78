"""Arrays in, arrays out, on an open oracle file. Vertices are numbers here, not the user's ids."""
