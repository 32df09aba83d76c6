"""The exception for bad input, and the warnings for notable input."""


class InputError(ValueError):
    """Bad input. The message names the place, the cause and, where there is one, the remedy."""


class Notice(UserWarning):
    """Something legal in the input that its author should know about."""


class Assumption(Notice):
    """What a reader took a system to be where its file does not say. Verdicts repeat it."""
