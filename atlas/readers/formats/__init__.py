"""A module for each named format."""
