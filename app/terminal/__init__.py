"""Printing: lines, tables and JSON that are safe for any terminal."""
