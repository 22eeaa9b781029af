"""Kriging on plane coordinates: arrays in, arrays out."""
