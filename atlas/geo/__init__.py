"""Distances, projections, and vector and raster files."""
