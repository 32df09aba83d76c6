"""Cross-check formulas for coaxial coils and magnets against finite elements."""
