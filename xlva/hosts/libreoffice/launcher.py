"""Starts a worker, and writes its address or its last words to a file.

Basic can wait for a program only by waiting for its end, and cannot read what it prints. The
extension holds a copy of this script, which imports nothing of xlva so as to report a broken one.
"""

import os
import subprocess
import sys

WORKER = "xlva.hosts.libreoffice.worker"
# Ignore LibreOffice's PYTHONHOME and PYTHONPATH, and the folder in which it started.
FLAGS = ("-E", "-P")
READY = "xlva is ready:"
# How many ranges Basic and the worker both keep, so that none is sent twice.
MOST_KEPT = 16


def launch() -> str:
    worker = subprocess.Popen(
        [sys.executable, *FLAGS, "-m", WORKER],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    )
    last_words = "it ended without a word"
    for line in worker.stdout or ():
        if line.startswith(READY):
            return line.strip()
        last_words = line.strip() or last_words
    return last_words


if __name__ == "__main__":
    # The address includes the worker's password, so only its owner may read the file.
    descriptor = os.open(sys.argv[1], os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    with os.fdopen(descriptor, "w", encoding="utf-8") as file:
        file.write(launch())
