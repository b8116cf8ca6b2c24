"""Starting and stopping coroutines."""

import asyncio
import signal
from collections.abc import Coroutine
from typing import Any, TypeVar

Result = TypeVar("Result")


async def first_of(*work: Coroutine[Any, Any, Result]) -> Result:
    """Run all until one returns or raises, then stop the others."""
    tasks = [asyncio.create_task(each) for each in work]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        return next(task for task in tasks if task in done).result()
    finally:
        await stop(tasks)


async def stop(tasks: list[asyncio.Task[Any]]) -> None:
    # A cancellation can get lost: in Python 3.11's `wait_for`, and behind an error from closing the client.
    while running := [task for task in tasks if not task.done()]:
        for task in running:
            task.cancel()
        await asyncio.wait(running, timeout=0.5)
    await asyncio.gather(*tasks, return_exceptions=True)


def run_loop(main: Coroutine[Any, Any, Result]) -> Result:
    """Like `asyncio.run`, on the one kind of event loop that aiomqtt can use on every system."""
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        return runner.run(main)


async def until_terminated(work: Coroutine[Any, Any, None]) -> None:
    """SIGTERM cancels the work, as Ctrl-C does, so that it ends between two of its steps. For the main thread."""
    loop, terminated = asyncio.get_running_loop(), asyncio.Event()
    usual = signal.signal(signal.SIGTERM, lambda *_: loop.call_soon_threadsafe(terminated.set))
    try:
        await first_of(work, terminated.wait())
    finally:
        signal.signal(signal.SIGTERM, usual)
