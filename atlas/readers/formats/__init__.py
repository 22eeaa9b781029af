"""A module for each named format, listed in the READERS of its group's __init__.py."""
