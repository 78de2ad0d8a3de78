"""What the methods from the paper share: a plane triangulation and its shortest-path separators."""
