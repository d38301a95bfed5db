from django.dispatch import Signal

release_went_live = Signal()
"""Sent with `release` and `now`, inside the transaction, when a release is published or the region goes back to it.

The apps that act on it are ones that this app may not import.
"""
