"""The files of each station study: its JSON, tables and plots."""
