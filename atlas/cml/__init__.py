"""Rain and humidity from microwave links. Losses are in dB, on evenly spaced times."""
