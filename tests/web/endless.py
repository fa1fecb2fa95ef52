"""In place of a worker's computing. It imports little, so that its process starts quickly."""

import os
import signal
import time
from pathlib import Path


def endless(site, task, progress):
    # As in a terminal. Tests that a shell starts in the background inherit Ctrl-C as ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    progress.write_text("3 8")
    Path(site.db).with_name(f"{os.getpid()}.pid").touch()
    time.sleep(120)
