"""Standing waves on a slotted line: the reference short, and then each sample."""
