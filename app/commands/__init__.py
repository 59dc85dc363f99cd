"""One module or folder for each command. Each imports what is slow only when it runs."""
