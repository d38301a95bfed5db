from django.dispatch import Signal

exceptions_changed = Signal()
"""Sent with `agency` and `now`, inside the transaction, after any decision on exceptions.

It is for other programs. The portal's own next steps are plain calls, which come before it.
"""
