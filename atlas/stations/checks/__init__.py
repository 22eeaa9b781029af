"""What is impossible, doubtful or nonsense in the station table."""
