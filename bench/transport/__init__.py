"""How bytes reach an instrument: ports, and the conversation held over them."""
