"""Pass connections on to the same ports in this process's own network. The arguments are listening sockets."""

import asyncio
import contextlib
import fcntl
import socket
import struct
import sys

SIOCSIFFLAGS, IFF_UP = 0x8914, 1


def switch_on_loopback():
    """Do what `ip link set lo up` does, as not every machine has that program."""
    with socket.socket() as any_socket:
        fcntl.ioctl(any_socket, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))


async def copy(reader, writer):
    with contextlib.closing(writer), contextlib.suppress(OSError):
        while data := await reader.read(1 << 16):
            writer.write(data)
            await writer.drain()


async def pass_on(reader, writer):
    with contextlib.closing(writer):
        inner_reader, inner_writer = await asyncio.open_connection(*writer.get_extra_info("sockname"))
        await asyncio.gather(copy(reader, inner_writer), copy(inner_reader, writer))


async def serve(descriptors):
    servers = [await asyncio.start_server(pass_on, sock=socket.socket(fileno=int(each))) for each in descriptors]
    await asyncio.gather(*(server.serve_forever() for server in servers))


if __name__ == "__main__":
    switch_on_loopback()
    print("ready", flush=True)
    asyncio.run(serve(sys.argv[1:]))
