"""Python objects in, and Python objects out."""
