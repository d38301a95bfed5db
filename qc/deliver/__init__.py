"""Writes data in a receiver's form: its layers, fields, spellings, coordinate system and file format."""
