"""Fitting, validating and evaluating the atlas."""
