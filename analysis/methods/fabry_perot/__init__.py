"""The waveguide Fabry–Perot method of Schweig (1982), §3.3: power alone, with no phase."""
