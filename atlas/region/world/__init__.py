"""The world outside the shipped basemap: countries, coasts, lakes, towns and terrain."""
