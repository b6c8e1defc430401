"""What is kept from one call to the next.

It is shared between results and threads. So an answer may be added to it, but none that it holds may be changed.
"""

import threading
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar

T = TypeVar("T")
_ALL: list["Recent[Any]"] = []


class Recent(Generic[T]):
    """One value for each name. The least recently used go once the sizes pass `room`, but never the newest."""

    def __init__(self, room: float, size: Callable[[T], float] = lambda _: 1) -> None:
        self._room, self._size = room, size
        self._kept: dict[Hashable, tuple[object, T]] = {}
        self._lock = threading.Lock()
        _ALL.append(self)

    def latest(self, name: Hashable) -> T | None:
        """Whichever version is kept."""
        with self._lock:
            return self._kept[name][1] if name in self._kept else None

    def get(self, name: Hashable, version: object, make: Callable[[], T]) -> T:
        """`version` must hold all else that the value depends on. None equals no version, not even None."""
        with self._lock:
            kept = self._kept.get(name)
        value = kept[1] if kept and version is not None and kept[0] == version else make()
        self.put(name, value, version)
        return value

    def put(self, name: Hashable, value: T, version: object = None) -> None:
        with self._lock:
            self._kept.pop(name, None)
            self._kept[name] = version, value
            while len(self._kept) > 1 and sum(self._size(one) for _, one in self._kept.values()) > self._room:
                del self._kept[next(iter(self._kept))]

    def clear(self) -> None:
        with self._lock:
            self._kept.clear()


def forget_all() -> None:
    for recent in _ALL:
        recent.clear()
