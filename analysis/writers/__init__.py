"""Records and results as files that other programs, and our readers, can open."""
