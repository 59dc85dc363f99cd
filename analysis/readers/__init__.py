"""Files of readings, as labs really have them, into records."""

from .files import read_records, read_rows

__all__ = ["read_records", "read_rows"]
