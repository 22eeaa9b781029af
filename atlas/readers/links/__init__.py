"""Microwave link logs, and the gauges that they are compared with."""
