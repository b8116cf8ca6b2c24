"""How the inner loops are compiled, and where the machine code is kept."""

import hashlib
import os
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, wraps
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, codegen, compiler, config, event, types
from platformdirs import user_cache_path

from .references import by_reference

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for kernels. They give what is an int in all but its declared type.
signed: Any = np.int64
unsigned: Any = np.uint64

_njit: Any = numba.njit  # its declared type lacks the private options

# Nothing compiled allocates, so reference counting is off: with it, passing tuples of arrays costs 3 to 4 times over.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_CONTROLLER = Path(__file__).parents[1]
# A kernel holds code from these folders, and constants from these files.
_KERNEL_FOLDERS = (
    "compiled",
    "traffic",
    "core",
    "dispatch",
    "local_search",
    "beam",
    "tabu",
    "literature",
)
_CONSTANTS = ("calendars.py", "nets/net.py", "plans/rules.py", "times.py")


class _Clock(threading.local):
    seconds = 0.0


_clock = _Clock()


def kernel_seconds() -> float:
    """How long this thread has spent in kernels."""
    return _clock.seconds


def cache_root() -> Path:
    return Path(os.environ.get("RETAKT_CACHE_DIR") or user_cache_path("retakt", appauthor=False))


@cache
def _cache_folder(own: Path) -> Path:
    """Numba misses a change to a callee in another file, so each version of these sources gets its own folder."""
    paths = [_CONTROLLER.parent / "models" / name for name in _CONSTANTS]
    paths += sorted(path for name in _KERNEL_FOLDERS for path in (_CONTROLLER / name).rglob("*.py"))
    paths += [] if own.is_relative_to(_CONTROLLER) else sorted(own.glob("*.py"))
    sources = b"".join(path.read_bytes() for path in paths)
    return cache_root() / hashlib.sha256(sources).hexdigest()[:16]


def inline(function: Function) -> Function:
    """A part of a kernel. Python cannot call it."""
    return cast(Function, _part(function, forceinline=True))


def routine(function: Function) -> Function:
    """A large part of a kernel, compiled once however often it is called."""
    return cast(Function, _part(function))


def seldom(function: Function) -> Function:
    """A routine that most plants never get to. It is not copied into its callers, which would be slow to compile."""
    return cast(Function, _part(function, _SeldomCompiler, forceinline=False))


class _PartLibrary(codegen.JITCodeLibrary):
    """Only the kernel that takes in a part needs machine code. Numba would make some for the part as well."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """Numba would give the machine code the part's Python objects, which no part uses."""
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


class _SeldomLibrary(_PartLibrary):
    def add_ir_module(self, ir_module: Any) -> None:
        for function in ir_module.functions:
            if not function.is_declaration:
                function.attributes.add("noinline")
        super().add_ir_module(ir_module)


class _PartCompiler(compiler.Compiler):
    library_class = _PartLibrary

    def __init__(self, typing: Any, target: Any, library: None, *rest: Any) -> None:
        super().__init__(typing, target, self.library_class(target.codegen(), "part"), *rest)


class _SeldomCompiler(_PartCompiler):
    library_class = _SeldomLibrary


def _part(function: Callable[..., Any], pipeline: type = _PartCompiler, **options: bool) -> Any:
    dispatcher = _njit(no_cpython_wrapper=True, pipeline_class=pipeline, **options, **_OPTIONS)(function)
    # Numba would compile it once more for each constant that it is called with, such as a counter's first value.
    look_up = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: look_up(tuple(map(types.unliteral, arguments)), keywords)
    return dispatcher


def kernel(function: Function) -> Function:
    """An entry point: compiled on first use, cached on disk, and run without the GIL.

    Every call must pass the types of the first. Numba takes 0.2 ms to tell the type of our tuples, so it is asked once.
    """
    dispatcher, entry = _cached(function), None

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal entry
        entry = entry or _load(dispatcher, tuple(by_reference(numba.typeof(each)) for each in arguments))
        began = time.perf_counter()
        result = entry(*arguments)
        _clock.seconds += time.perf_counter() - began
        return result

    return cast(Function, call)


def _load(dispatcher: Any, signature: tuple[Any, ...]) -> Any:
    try:
        return dispatcher.compile(signature)
    except (EOFError, pickle.UnpicklingError):  # its file in the cache is damaged
        with suppress(OSError):
            dispatcher._cache.flush()
            return dispatcher.compile(signature)
        dispatcher._cache.disable()
    except OSError:  # it is compiled, and the cache is full or read-only
        dispatcher._cache.disable()
    return dispatcher.compile(signature)


class Locator(caching.UserProvidedCacheLocator):
    """Numba would keep the code by the path of its source. This way, all installations of one version share it."""

    def __init__(self, function: Any, file: str) -> None:
        super().__init__(function, file)
        self._folder = Path(file).parent

    def get_cache_path(self) -> str:
        return str(_cache_folder(self._folder) / self._folder.name)

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> "Locator":
        return cls(py_func, py_file)


def _cached(function: Callable[..., Any]) -> Any:
    # The setting is read when the function is wrapped. Other users of Numba in this process keep theirs.
    settings: Any = config
    theirs, settings.CACHE_LOCATOR_CLASSES = settings.CACHE_LOCATOR_CLASSES, f"{__name__}.Locator"
    try:
        return _njit(cache=True, nogil=True, **_OPTIONS)(function)
    finally:
        settings.CACHE_LOCATOR_CLASSES = theirs


class _FirstCompilation(event.Listener):
    def __init__(self, announce: Callable[[], object]) -> None:
        self._announce: Callable[[], object] | None = announce

    def on_start(self, event: object) -> None:
        announce, self._announce = self._announce, None
        if announce:
            announce()

    def on_end(self, event: object) -> None:
        pass


@contextmanager
def announcing(announce: Callable[[], object]) -> Iterator[None]:
    """Call `announce` once, if anything has to be compiled rather than loaded."""
    with event.install_listener("numba:compile", _FirstCompilation(announce)):
        yield
