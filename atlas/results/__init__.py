"""The atlas on its grid, as the writers see it."""
