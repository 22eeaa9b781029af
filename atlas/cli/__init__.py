"""The `atlas` command. Each subcommand is a few lines over a public function."""

from atlas.cli.app import main

__all__ = ["main"]
