"""Routes: walks in the stored graph that keep the oracle's promise."""

from .router import Route, Router

__all__ = ["Route", "Router"]
