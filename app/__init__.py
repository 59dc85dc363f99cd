"""The `tandelta` command. Plot functions are in `.plots`."""

from .cli import main

__all__ = ["main"]
