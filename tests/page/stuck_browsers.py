"""Asks for the live page's events on many connections, and reads nothing until standard input ends.

    stuck_browsers.py HOST PORT COUNT

Then it prints how many frames had got into each connection. Node cannot make a socket's buffers small.
"""

import socket
import sys

host, port, count = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
clients = [socket.socket() for _ in range(count)]
for client in clients:
    client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
    # Linux sizes the server's buffer by the segment, and the loopback's own would give it megabytes.
    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_MAXSEG, 256)
    client.connect((host, port))
    client.sendall(f"GET /events HTTP/1.1\r\nHost: {host}:{port}\r\n\r\n".encode())
print("stuck", file=sys.stderr, flush=True)

sys.stdin.read()
for client in clients:
    client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
print([client.makefile("rb").read().count(b'"record":"frame"') for client in clients])
