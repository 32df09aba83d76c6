"""The path that every job takes: system + quantity → reference → claim → row."""
