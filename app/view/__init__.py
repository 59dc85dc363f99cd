"""The log in a browser."""
