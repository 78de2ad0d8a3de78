"""The time and peak memory of a whole process, its children included.

The process is started from a small Python of its own, because Linux counts the memory of whoever starts a process
towards that process's peak.
"""

import json
import resource
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

_SAMPLE_SECONDS = 0.05


class Usage(NamedTuple):
    seconds: float
    peak_bytes: int | None = None


def metered(command: Sequence[str | Path], stdin: Path | None = None, stdout: Path | None = None) -> Usage:
    """Run `command`, with files as its input and output. Raises CalledProcessError if it fails."""
    streams = [stream or "/dev/null" for stream in (stdin, stdout)]
    report = subprocess.run([sys.executable, "-I", __file__, *streams, *command], stdout=subprocess.PIPE, check=True)
    return Usage(*json.loads(report.stdout))


def _resident_bytes() -> int:
    """Of all descendants together. Pages that they share count once for each."""
    total = 0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total


def _main(stdin: str, stdout: str, *command: str) -> None:
    peaks = []

    def sample() -> None:
        while True:
            time.sleep(_SAMPLE_SECONDS)
            peaks.append(_resident_bytes())

    threading.Thread(target=sample, daemon=True).start()
    with open(stdin, "rb") as source, open(stdout, "wb") as sink:
        started = time.perf_counter()
        status = subprocess.run(command, stdin=source, stdout=sink).returncode
        seconds = time.perf_counter() - started
    # The kernel knows the exact peak of the largest single process; only samples can see the sum.
    peaks.append(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
    print(json.dumps([seconds, max(peaks)]))
    sys.exit(status)


if __name__ == "__main__":
    _main(*sys.argv[1:])
