"""Keep the call that gave a result, so that its report's folder can be computed again."""

from compare.recording.calls import recorded

__all__ = ["recorded"]
