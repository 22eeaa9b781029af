"""The layers: what each is called, how it is derived, and how it is coloured."""
