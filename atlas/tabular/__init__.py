"""Any file as cells, numbers and dates. Nothing here knows of weather."""
