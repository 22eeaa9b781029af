"""The atlas at single places."""
