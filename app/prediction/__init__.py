"""What the commands that predict share: the material, and the way to text, JSON and files."""
