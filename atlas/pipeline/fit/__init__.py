"""Choosing and fitting each variable's model."""
