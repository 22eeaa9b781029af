"""Input files, told apart by content."""
