"""The solutions that FEMM stores, evaluated by the rules of its own post-processor."""
