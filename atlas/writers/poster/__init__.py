"""A1 posters of the headline layers."""
