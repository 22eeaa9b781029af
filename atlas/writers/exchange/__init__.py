"""Files that planners pass on: a workbook, and layers for Google Earth."""
