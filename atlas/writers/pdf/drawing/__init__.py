"""Charts and small maps, which Typst draws at far less cost than matplotlib."""
