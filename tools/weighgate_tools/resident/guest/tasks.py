"""Stands in for `_asyncio`, whose own queue reads the real clock."""

from . import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class TaskQueue:
    def __init__(self) -> None:
        self._first: Any = None

    def peek(self) -> "Any":
        return self._first

    def push(self, task: "Task", due_ms: "int | None" = None) -> None:
        task.ph_key = time.ticks_ms() if due_ms is None else due_ms
        task.data = None
        before, after = None, self._first
        while after and time.ticks_diff(after.ph_key, task.ph_key) <= 0:
            before, after = after, after.behind
        task.behind = after
        if before:
            before.behind = task
        else:
            self._first = task

    def pop(self) -> "Any":
        task = self._first
        self.remove(task)
        return task

    def remove(self, task: "Task") -> None:
        if self._first is task:
            self._first = task.behind
        else:
            before = self._first
            while before.behind is not task:
                before = before.behind
            before.behind = task.behind
        task.behind = None


class Task:
    """asyncio reads `coro`, `data`, `state` and `ph_key`, and writes the middle two."""

    def __init__(self, coroutine: object, core: "dict[str, Any]") -> None:
        self.coro = coroutine
        self.data: Any = None  # what it waits for, or the exception that it is to get or ended with
        self.state: Any = True  # or the queue of those who await it; false once it has ended
        self.ph_key = 0
        self.behind: Any = None
        self._core = core

    def done(self) -> bool:
        return not self.state

    def __iter__(self) -> "Task":
        if self.done():
            self.state = False  # its outcome has been collected
        elif self.state is True:
            self.state = TaskQueue()
        return self

    def __next__(self) -> None:
        if self.done():
            raise self.data
        self.state.push(self._core["cur_task"])
        self._core["cur_task"].data = self

    def cancel(self) -> bool:
        if self.done():
            return False
        if isinstance(self.data, Task):
            return self.data.cancel()
        runnable = self._core["_task_queue"]
        (self.data if hasattr(self.data, "remove") else runnable).remove(self)
        runnable.push(self)
        self.data = self._core["CancelledError"]
        return True
