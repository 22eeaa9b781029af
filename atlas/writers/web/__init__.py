"""The site look-up page."""
