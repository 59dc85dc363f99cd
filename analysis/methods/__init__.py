"""The methods of measurement. Each supplies its readings, their model and starting points."""
