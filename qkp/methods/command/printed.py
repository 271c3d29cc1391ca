"""What a program prints: one answer, or a stream of better and better ones, each on its line."""

import re

from qkp.problem import Instance, announce, current_deadline


class Printed:
    """Lines make one answer together, until it shows that they cannot."""

    def __init__(self) -> None:
        self.streaming = False
        self.garbage: str | None = None
        self._lines: list[tuple[float, list[int]]] = []  # with the seconds at which each came
        self._seen: set[int] = set()

    def hear(self, line: str) -> bool:
        """Take a line, and say whether there is an answer by now."""
        words = re.findall(r"[^\s,\[\]]+", line)
        if garbage := next((word for word in words if not re.fullmatch("[0-9]{1,18}", word)), None):
            self.garbage = self.garbage or garbage
        elif items := list(map(int, words)):
            self._lines.append((current_deadline().elapsed(), items))
            if self.streaming or not self._seen.isdisjoint(items):
                self.announce_each_line()
            self._seen.update(items)
        return bool(self._seen)

    def items(self) -> list[int]:
        return [item for _, line in self._lines for item in line]

    def is_stream(self, instance: Instance) -> bool:
        """Lines that share no item are a stream if they do not fit together, and are no column."""
        column = all(len(line) == 1 for _, line in self._lines)
        return len(self._lines) > 1 and not column and not _fits(instance, self.items())

    def announce_each_line(self) -> None:
        while self._lines:
            seconds, items = self._lines.pop(0)
            announce(items, seconds=seconds)
            self.streaming = True


def _fits(instance: Instance, items: list[int]) -> bool:
    return len(set(items)) == len(items) and max(items) < instance.n and instance.fits(items)
