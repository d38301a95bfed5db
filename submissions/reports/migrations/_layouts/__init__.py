"""Layouts 1 to 3 of the performance report, frozen like any migration. Never edit them.

Migration 0004 renders with them, once, the reports that were issued before reports were stored as rendered.
"""
