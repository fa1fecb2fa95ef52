"""The web server."""

import socket

import uvicorn
from fastapi import FastAPI


class Server(uvicorn.Server):
    def __init__(self, site: FastAPI) -> None:
        super().__init__(uvicorn.Config(site, log_level="warning", ws="none"))
        self._site = site

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        # Asyncio omits this for a socket that it is given, and each reply then waits 40 ms for an ACK.
        for own in sockets or ():
            own.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        await super().startup(sockets)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Uvicorn waits for every open request, so the work that they wait for stops first."""
        await self._site.state.work.close()
        await super().shutdown(sockets)
