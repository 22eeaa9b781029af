"""Output formats. Writers lay results out; they compute none."""
