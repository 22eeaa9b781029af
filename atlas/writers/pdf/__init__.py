"""The printed atlas and the site report, set by Typst."""
