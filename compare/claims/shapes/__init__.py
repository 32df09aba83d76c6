"""Tables with one shape in each row: its dimensions, and the values claimed for it."""
