"""The geometries on which a formula is checked: families of shapes, their fields, and models."""

from compare.subjects.subject import FamilySubject, Point, Subject

__all__ = ["FamilySubject", "Point", "Subject"]
