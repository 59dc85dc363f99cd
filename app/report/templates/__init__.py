"""Jinja templates and the stylesheet, which the report and the view share."""
