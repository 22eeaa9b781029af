"""Box-Jenkins analysis of evenly spaced values, with NaN for the gaps."""
