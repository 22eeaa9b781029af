"""Solar radiation models. Angles are in degrees, daily radiation in kWh/m²/day."""
