"""Where plants may stand, and what they would give."""
