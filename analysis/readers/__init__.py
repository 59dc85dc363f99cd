"""Files of readings, as labs really have them, into records."""

from .files import read_records

__all__ = ["read_records"]
