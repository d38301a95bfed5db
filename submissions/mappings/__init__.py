"""How each county's own schema is read: the question that an upload waits on, and the answer, kept for next time."""
