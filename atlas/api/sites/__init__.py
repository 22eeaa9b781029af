"""The atlas at chosen points."""
