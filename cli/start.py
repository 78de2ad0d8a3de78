"""The first code that `pdo` runs."""

import signal


def main() -> None:
    """Until the libraries are loaded there is nothing to clean up, so Ctrl-C may end the process as it comes."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    from .main import main as run

    run()
