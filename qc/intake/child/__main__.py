"""Answers requests from `qc.intake.reader` until its parent goes."""

import json
import os
import sys
import warnings
from importlib import import_module
from typing import Any, BinaryIO

from qc.errors import CannotCheck
from qc.intake import protocol
from qc.intake.child import sandbox
from qc.intake.limits import Limits


def main() -> None:
    limits = Limits(**json.loads(sys.argv[2]))
    sandbox.die_with_parent(int(sys.argv[1]))
    sandbox.cap_resources(limits)
    # A library that prints must not corrupt the frames.
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    warnings.simplefilter("ignore")
    for line in sys.stdin.buffer:
        try:
            result = answer(json.loads(line), limits, output)
            send(output, protocol.DONE, json.dumps(result).encode())
        except CannotCheck as error:
            send(output, protocol.REFUSED, str(error).encode(errors="replace"))
        except MemoryError:
            os._exit(sandbox.OUT_OF_MEMORY)
        except Exception as error:
            send(output, protocol.FAILED, f"{type(error).__name__}: {error}".encode(errors="replace"))


def answer(request: dict[str, Any], limits: Limits, output: BinaryIO) -> Any:
    import pyarrow as pa

    if request["action"] == "edit":
        return import_module("qc.intake.child.edits").edit(request)
    kind = "tables" if request["format"] in ("text", "excel") else "spatial"
    formats = import_module(f"qc.intake.child.{kind}")
    if request["action"] == "describe":
        return formats.describe(request["path"], request["name"], request["format"], limits, request["sample_rows"])
    for batch in formats.read(request["path"], request["format"], request["how"], request["columns"]):
        sink = pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, batch.schema) as writer:
            writer.write_batch(batch)
        send(output, protocol.BATCH, sink.getvalue())
    return None


def send(output: BinaryIO, kind: bytes, payload: bytes) -> None:
    output.write(protocol.HEADER.pack(kind, len(payload)))
    output.write(payload)
    output.flush()


if __name__ == "__main__":
    main()
