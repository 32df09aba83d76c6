"""The files that hold systems and tables: text, system tables, FEMM models and machine files."""
