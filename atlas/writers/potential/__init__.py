"""The results of `atlas potential`."""
