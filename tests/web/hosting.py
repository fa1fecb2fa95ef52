"""A site within the tests' own process, since each other process takes a second to start."""

import pickle
import socket
import threading
import time
from contextlib import contextmanager
from unittest.mock import patch

import pytest
from anyio import CapacityLimiter, to_thread

from ledger.cli import main
from ledger.web.server import Server
from ledger.web.worker import pages_of
from tests.sites import client_of


def until(holds):
    for _ in range(6000):
        if holds():
            return
        time.sleep(0.01)
    pytest.fail("it never came to that")


def _use_a_thread(work):
    pages, turn = pages_of(work._site, settles=True), CapacityLimiter(1)

    async def apart(task, progress):
        return pickle.loads(pickle.dumps(await to_thread.run_sync(pages.run, task, limiter=turn)))

    work.apart = apart


@contextmanager
def hosting(db, *options, workers=False):
    """A client of what `serve` would run. Without `workers`, a thread does their work."""
    with patch.object(Server, "run", autospec=True) as held, pytest.raises(SystemExit):
        main(["serve", "--port", "0", "--db", str(db), *options])
    server = held.call_args.args[0]
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            until(lambda: server.started)
            if not workers:
                _use_a_thread(server.config.app.state.work)
            with client_of(f"http://127.0.0.1:{listener.getsockname()[1]}") as client:
                client.server = server
                yield client
        finally:
            server.should_exit = True
            thread.join()
