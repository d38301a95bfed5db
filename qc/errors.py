"""The failures that are the data's or the caller's, as opposed to ours."""


class CannotCheck(Exception):
    """The input cannot be checked. The message is one plain sentence that names the cause and the cure."""
