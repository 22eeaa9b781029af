"""Where the atlas is: its outline, grid, terrain and basemap."""
