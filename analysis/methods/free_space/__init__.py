"""A flat sheet between two horns, at any incidence."""
