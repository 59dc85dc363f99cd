"""The shorted-line method of Roberts and von Hippel, from a slotted line or a one-port sweep."""
