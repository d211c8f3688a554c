"""The process of the `sutura` command, and of `python -m sutura`."""

import gc
import sys


def run() -> int:
    # Searching the imported modules for garbage, then and again at exit, would be a tenth of a short run.
    gc.disable()
    from sutura.cli import main

    gc.freeze()
    gc.enable()
    return main()


if __name__ == "__main__":
    sys.exit(run())
