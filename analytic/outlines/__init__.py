"""Coils and magnets of any outline in air, as weighted sums of sheets or of loops."""
