"""What is done with the instruments: what every run shares, and a folder for each kind of bench."""
