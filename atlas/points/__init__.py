"""Kriging any points, outside an atlas."""
