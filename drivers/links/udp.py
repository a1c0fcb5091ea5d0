"""UDP, with plain sentences or IEC 61162-450 datagrams."""

import ipaddress
import re
import select
import socket
import sys
import time
from contextlib import suppress
from typing import Any

from drivers.bus.gateway_lines import gateway_line
from drivers.framing import MAX_LINE, LineSplitter
from drivers.links.connection import POLL_S, Connection, Use
from drivers.links.spec import LinkSpec

MAX_SENDERS = 16

_SENTENCE_HEADER = b"UdPbC\0"
_BINARY_HEADERS = (b"RaUdP\0", b"RrUdP\0", b"NkPgN\0")
_WHOLE_SENTENCE = re.compile(rb"\*[0-9A-Fa-f]{2}\0*\Z")
_MAX_DATAGRAM = 65535
_SENDER_FORGOTTEN_S = 10.0


def datagram_lines(datagram: bytes, splitter: LineSplitter) -> list[str]:
    """Some senders leave out the line end, and a serial server may cut a line anywhere."""
    if datagram.startswith(_BINARY_HEADERS):
        return []
    datagram = datagram.removeprefix(_SENTENCE_HEADER)
    if _is_one_bus_message(text := datagram.decode("latin-1")):
        return [*splitter.finish(), text]
    lines = splitter.finish() if datagram.startswith((b"$", b"!")) else []
    lines += splitter.feed(datagram)
    return lines + splitter.finish() if _WHOLE_SENTENCE.search(datagram[-8:]) else lines


def _is_one_bus_message(text: str) -> bool:
    if "\n" in text or "\r" in text:
        return False
    if text.startswith('{"') and text.endswith("}"):
        return True
    gateway = gateway_line(text) if len(text) < MAX_LINE else None
    return gateway is not None and gateway.fault is None


def _adapter_address(adapter: str) -> bytes:
    """Looked up at each opening, since an adapter may be plugged in later."""
    with suppress(ValueError):
        return ipaddress.IPv4Address(adapter or "0.0.0.0").packed
    import psutil

    addresses = {
        name: entry.address
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if entry.family == socket.AF_INET
    }
    if adapter not in addresses:
        raise OSError(
            f"no network adapter {adapter} has an address; these do: {', '.join(addresses)}"
        )
    return socket.inet_aton(addresses[adapter])


class Udp(Connection):
    """An input listens at the address, and an output sends to it.

    A link that is both listens there and answers those it hears. The ship's end does the
    opposite: it sends to the address, and hears the answers.
    """

    def __init__(self, spec: LinkSpec, use: Use) -> None:
        found = socket.getaddrinfo(spec.host, spec.port, type=socket.SOCK_DGRAM)
        family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        self._senders: dict[Any, tuple[float, LineSplitter]] = {}
        self._targets = [address]
        self._answers = False
        try:
            self._set_up(address, spec.adapter, use)
        except OSError:
            self._socket.close()
            raise

    def _set_up(self, address: Any, adapter: str, use: Use) -> None:
        self._socket.settimeout(use.patience)
        host = ipaddress.ip_address(address[0])
        if host.version == 4 and not host.is_loopback:
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        if adapter:
            self._socket.setsockopt(
                socket.IPPROTO_IP, socket.IP_MULTICAST_IF, _adapter_address(adapter)
            )
        if use.reads and host.version == 4 and host.is_multicast:
            self._join(address, adapter)
        elif use.reads and not (use.as_ship and use.writes):
            if not use.writes:  # two pilots must not answer one steering gear
                self._share_port()
            self._socket.bind(address)
            self._targets = []
            self._answers = True
            self.absent = "nothing heard yet, so nobody to answer" if use.writes else None
        else:
            self._socket.bind((address[0] if host.is_loopback else "", 0))

    def _share_port(self) -> None:
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        if sys.platform == "darwin":  # on Linux this one would deal the datagrams out instead
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)

    def _join(self, group: Any, adapter: str) -> None:
        self._share_port()
        try:
            self._socket.bind(group)
        except OSError:  # Windows cannot bind to a group's address
            self._socket.bind(("", group[1]))
        membership = socket.inet_aton(group[0]) + _adapter_address(adapter)
        self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)

    def read(self) -> list[str]:
        if not select.select([self._socket], [], [], POLL_S)[0]:
            return []
        try:
            datagram, sender = self._socket.recvfrom(_MAX_DATAGRAM)
        except ConnectionError:  # Windows reports here that an earlier datagram found nobody
            return []
        return datagram_lines(datagram, self._heard(sender))

    def _heard(self, sender: Any) -> LineSplitter:
        now = time.monotonic()
        splitter = self._senders.pop(sender)[1] if sender in self._senders else LineSplitter()
        self._senders[sender] = now, splitter
        longest_silent, (last_heard, _) = next(iter(self._senders.items()))
        if len(self._senders) > MAX_SENDERS or now - last_heard > _SENDER_FORGOTTEN_S:
            del self._senders[longest_silent]
        if self._answers:
            self._targets = list(self._senders)
            self.absent = None
        return splitter

    def write(self, data: bytes) -> None:
        for line in data.splitlines(keepends=True):
            for target in self._targets:
                with suppress(ConnectionError):
                    self._socket.sendto(line, target)

    def close(self) -> None:
        self._socket.close()
