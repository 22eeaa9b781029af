"""`atlas fetch`: a module for each service. Only `client.py` opens a connection."""
