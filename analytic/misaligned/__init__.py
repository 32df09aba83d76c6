"""Pairs of parts about different axes: one part's field, integrated over the other."""
