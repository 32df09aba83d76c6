"""One module for each command. Heavy imports stay inside `command`, to keep --help instant."""
