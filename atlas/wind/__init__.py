"""Wind statistics and power. Speeds are in m/s, directions in degrees from north."""
