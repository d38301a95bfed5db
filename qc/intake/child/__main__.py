"""Forks a reading process whenever `qc.intake.launcher` asks. Each answers `qc.intake.reader` until that goes."""

import contextlib
import gc
import json
import os
import signal
import socket
import warnings
from functools import partial
from importlib import import_module
from typing import Any, BinaryIO

from qc.errors import CannotCheck
from qc.intake import protocol
from qc.intake.child import sandbox
from qc.intake.limits import Limits
from qc.intake.model import TABLE_FORMATS


def main() -> None:
    gc.disable()
    warnings.simplefilter("ignore")
    # The process that needs a missing library reports it.
    with contextlib.suppress(ImportError):
        for name in ("spatial", "tables", "parquet"):
            import_module(f"qc.intake.child.{name}")
    gc.freeze()
    gc.enable()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    control = socket.socket(fileno=0)
    while descriptors := socket.recv_fds(control, 1, 3)[1]:
        if not os.fork():
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            *pipes, lifeline = descriptors
            sandbox.supervise(partial(serve, *pipes), pipes, lifeline)
        for descriptor in descriptors:
            os.close(descriptor)
    os._exit(0)


def serve(requests: int, answers: int) -> None:
    lines, output = os.fdopen(requests, "rb"), os.fdopen(answers, "wb")
    folder, settings = json.loads(lines.readline())
    limits = Limits(**settings)
    sandbox.confine(folder, limits)
    for line in lines:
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
    kind = (
        "tables" if request["format"] in TABLE_FORMATS else "parquet" if request["format"] == "parquet" else "spatial"
    )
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
