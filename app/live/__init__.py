"""A bench at work: its prompts and progress, and the virtual bench."""
