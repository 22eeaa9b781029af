"""What a site would give: its layers, energy, P50 and P90."""
