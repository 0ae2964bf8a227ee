"""Loading modules without searching them for garbage, of which they leave next to none."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_collecting() -> Iterator[None]:
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()  # with the next line, this counts all that was loaded as old, and takes no time
        gc.unfreeze()
        gc.enable()
