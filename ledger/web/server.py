"""The web server."""

import socket

import uvicorn
from fastapi import FastAPI


class Server(uvicorn.Server):
    def __init__(self, site: FastAPI) -> None:
        super().__init__(uvicorn.Config(site, log_level="warning", ws="none"))
        self._site = site

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Uvicorn waits for every open request, so the work that they wait for stops first."""
        await self._site.state.work.close()
        await super().shutdown(sockets)
