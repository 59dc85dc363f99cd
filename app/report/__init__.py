"""A run's page as plain data, and that as HTML or PDF."""
