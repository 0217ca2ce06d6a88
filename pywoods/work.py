"""How long work reports its progress, and is spread over processors."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

# Like `map`: the results come back in the order of the items.
Spread = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
# Told what is being done, and what share of it is done.
Progress = Callable[[str, float], None]


@dataclass(frozen=True)
class Work:
    """Where a run's pieces are carried out, and who hears about them."""

    progress: Progress = lambda _stage, _done: None
    spread: Spread = map

    def stage(self, name: str) -> Spread:
        """`spread`, reporting each finished piece under a name."""

        def reporting(function: Callable[[Any], Any], items: Sequence[Any]) -> Iterable[Any]:
            self.progress(name, 0.0)
            for done, result in enumerate(self.spread(function, items), 1):
                self.progress(name, done / len(items))
                yield result

        return reporting


QUIET = Work()
