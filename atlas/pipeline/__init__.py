"""From stations to layers: fitting, validating and computing. No file formats here."""
