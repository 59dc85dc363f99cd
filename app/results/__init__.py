"""An analysis's result: from the log, and as tables, text, JSON and files."""
