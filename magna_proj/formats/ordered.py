"""Working on batches in threads while they are read and written in order."""

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

In = TypeVar("In")
Out = TypeVar("Out")
_SPARE = 2  # items that wait, so that no thread idles while one is written


def ordered_map(work: Callable[[In], Out], items: Iterable[In], threads: int) -> Iterator[Out]:
    """Like ``map``. Only a few items are ahead at a time, so memory stays flat."""
    items = iter(items)
    # A small layer is one batch, which would take less time than starting a thread.
    yield from map(work, items if threads == 1 else itertools.islice(items, 1))
    threads = min(threads, 8)  # reading and writing are the limit beyond that, and each batch takes memory
    with ThreadPoolExecutor(threads) as pool:
        ahead: deque[Future[Out]] = deque()
        for item in items:
            ahead.append(pool.submit(work, item))
            if len(ahead) > threads + _SPARE:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
