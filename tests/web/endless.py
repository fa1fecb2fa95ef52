"""In place of a worker's computing. It imports little, so that its process starts quickly."""

import os
import time
from pathlib import Path


def endless(site, task, progress):
    progress.write_text("3 8")
    Path(site.db).with_name(f"{os.getpid()}.pid").touch()
    time.sleep(120)
