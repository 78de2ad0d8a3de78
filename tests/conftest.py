import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parent.parent

# A background job starts with Ctrl-C ignored, and would pass that on to every process that a test interrupts.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real graphs."""
    folder = Path(os.environ.get("PDO_DATA") or ROOT.parent / "shared" / "data").resolve()
    if not folder.is_dir():
        pytest.skip(f"the real graphs are not in {folder}; set PDO_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def pdo_path():
    """The installed command, for tests that drive the process themselves."""
    return Path(sys.executable).with_name("pdo")


@pytest.fixture(scope="session")
def pdo(pdo_path):
    """Runs the installed command to its end, with text in and out."""

    def run(*args, input=None, cwd=None):
        command = [pdo_path, *map(str, args)]
        return subprocess.run(command, input=input or "", cwd=cwd, capture_output=True, encoding="utf-8", timeout=300)

    return run
