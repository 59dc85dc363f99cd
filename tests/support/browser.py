"""Finding a browser for the tests that need one."""

import shutil

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")


def chromium():
    """Its path. Skips the test without one."""
    found = next(filter(None, map(shutil.which, _NAMES)), None)
    return found or pytest.skip("no Chromium or Chrome on this machine")
