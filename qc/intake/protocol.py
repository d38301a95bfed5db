"""How the reading process answers: frames of a kind, a length and a payload. Requests are lines of JSON."""

import struct

HEADER = struct.Struct("<cQ")
BATCH = b"B"
"""An Arrow IPC stream of one batch. More frames follow."""
DONE = b"D"
"""The result, as JSON."""
REFUSED = b"R"
"""A sentence for the sender."""
FAILED = b"F"
"""A library's own error text."""
