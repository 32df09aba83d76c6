"""Unstructured triangles: generated from outlines, or read from a user's file."""
