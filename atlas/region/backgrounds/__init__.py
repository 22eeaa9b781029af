"""Gridded climatologies, as people download them."""
