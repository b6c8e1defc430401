"""Keeps Python's garbage collector out of a calculation."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def not_collected() -> Iterator[None]:
    """A calculation makes many small objects, and no cycles of them. Every few calls they would set off a search of
    all that the session has imported, which takes half as long as the calculation. Memory is still freed as usual.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
