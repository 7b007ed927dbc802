"""Ways for a database to fail: a disk that fills, and a network that goes silent."""

import contextlib
import os
import shutil
import socket
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path

from harness import peer
from harness.ports import LOOPBACK, free_port
from harness.requirement import missing


class Disk:
    """A small tmpfs."""

    def __init__(self) -> None:
        # Not in pytest's folder, which PostgreSQL's user cannot enter.
        self.folder = Path(tempfile.mkdtemp(prefix="ss7lab-disk-", dir="/tmp"))
        if subprocess.call(["mount", "-t", "tmpfs", "-o", "size=96m", "tmpfs", self.folder]):
            self.folder.rmdir()
            missing("the right to mount a tmpfs (root)")

    @contextlib.contextmanager
    def full(self) -> Iterator[None]:
        with tempfile.TemporaryFile(dir=self.folder, buffering=0) as filler:
            # Another writer may take or free some room meanwhile.
            while shutil.disk_usage(self.folder).free:
                with contextlib.suppress(OSError):
                    os.write(filler.fileno(), bytes(1 << 20))
            yield

    def close(self) -> None:
        subprocess.run(["umount", "--lazy", self.folder], check=True)
        self.folder.rmdir()


class Cable:
    """A TCP relay. Once it is cut, its connections carry nothing ever again, and neither end is
    told. New ones are as silent until it is mended."""

    def __init__(self, server_port: int) -> None:
        self.port = free_port()
        self.is_cut = threading.Event()
        self._trigger: tuple[bytes, bool] | None = None
        self._listener = socket.create_server((LOOPBACK, self.port))
        self._sockets = [self._listener]
        self._live: set[socket.socket] = set()
        threading.Thread(target=self._accept, args=(server_port,), daemon=True).start()

    def cut_at(self, octets: bytes, delivered: bool) -> None:
        """When a client next sends these, which the server gets or not."""
        self._trigger = octets, delivered

    def mend(self) -> None:
        self.is_cut.clear()

    def _accept(self, server_port: int) -> None:
        with contextlib.suppress(OSError):
            while True:
                client = self._listener.accept()[0]
                self._sockets.append(client)
                if not self.is_cut.is_set():
                    server = socket.create_connection((LOOPBACK, server_port))
                    self._sockets.append(server)
                    self._live |= {client, server}
                    for ends in ((client, server, True), (server, client, False)):
                        threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source: socket.socket, sink: socket.socket, from_client: bool) -> None:
        with contextlib.suppress(OSError):
            sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while (octets := source.recv(1 << 16)) and source in self._live:
                if from_client and (trigger := self._trigger) and trigger[0] in octets:
                    self._trigger = None
                    self.is_cut.set()
                    self._live.clear()
                    if not trigger[1]:
                        return
                sink.sendall(octets)
            if source in self._live:
                sink.shutdown(socket.SHUT_WR)

    def close(self) -> None:
        for connection in self._sockets:
            peer.hang_up(connection)
