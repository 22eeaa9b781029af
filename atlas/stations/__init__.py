"""The station table, and the steps that prepare it for kriging."""
