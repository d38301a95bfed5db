"""The embedded Redis. It saves nothing: PostgreSQL is the record, and the sweep refills the queue."""

import signal
import socket
import subprocess
from typing import IO

from portal.embedded import addresses, programs
from portal.embedded.service import Service


class Redis(Service):
    name = "redis"
    title = "Redis"
    stop_signal = signal.SIGTERM

    def launch(self, log: IO[bytes]) -> subprocess.Popen[bytes]:
        options = ["--port", "0", "--unixsocket", str(addresses.redis_socket(self.home)), "--save", ""]
        return subprocess.Popen(
            [programs.redis_server(), *options],
            cwd=self.sockets,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )

    def answers(self) -> bool:
        if self.process() is None:
            return False
        try:
            with socket.socket(socket.AF_UNIX) as client:
                client.settimeout(5)
                client.connect(str(addresses.redis_socket(self.home)))
                client.sendall(b"PING\r\n")
                return client.recv(16).startswith(b"+PONG")
        except OSError:
            return False
