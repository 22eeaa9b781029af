"""The public functions, one module per task. Import them from `atlas`."""
