"""Analyses of stations and links: series in, a typed result out."""
