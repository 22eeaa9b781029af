"""The public functions for microwave links."""
