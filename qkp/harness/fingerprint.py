"""A function with no file of its own, and all the values it can reach, as bytes and as a hash."""

import dis
import hashlib
import io
import pickle
import sys
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import pairwise
from types import CodeType, FunctionType, ModuleType
from typing import Any

from qkp.problem import needing

_BOOKKEEPING = {"__dict__", "__doc__", "__firstlineno__", "__module__", "__weakref__", "_abc_impl"}
_BOOKKEEPING |= {"__slotnames__", "__dataclass_fields__", "__dataclass_params__"}


class Fingerprint(pickle.Pickler):
    """A pickle that is only hashed, and so can leave out lines, addresses and the order of sets."""

    def __init__(self, value: Any) -> None:
        super().__init__(stream := io.BytesIO(), protocol=5)
        self.fast = True  # whether equal values are one object must not count
        self.imports: set[str] = set()  # dotted names of what comes from modules
        self._seen: dict[int, int] = {}
        self.dump(value)
        self.digest = hashlib.sha256(stream.getvalue()).hexdigest()

    def persistent_id(self, value: Any) -> Any:
        if isinstance(value, ModuleType):
            self.imports.add(value.__name__)
            return value.__name__
        if isinstance(value, set | frozenset):
            return sorted(value, key=repr)
        if isinstance(value, CodeType):
            return self._instructions(value)
        if type(value).__module__.startswith("numba.") and hasattr(value, "py_func"):
            return [value.py_func, value.targetoptions]
        if isinstance(value, property | staticmethod | classmethod):
            return [getattr(value, "fget", None) or value.__func__]  # type: ignore[union-attr]
        if not isinstance(value, FunctionType | type):
            return [value.__wrapped__] if _memoised(value) else None
        if importable(value):
            self.imports.add(f"{value.__module__}.{value.__qualname__}")
            return value.__qualname__
        if id(value) in self._seen:
            return self._seen[id(value)]
        self._seen[id(value)] = len(self._seen)
        return self._class(value) if isinstance(value, type) else self._function(value)

    def _function(self, function: FunctionType) -> list[Any]:
        used = {}
        for name, attribute in sorted(set(_globals_read(function.__code__))):
            value = function.__globals__.get(name)
            if isinstance(value, ModuleType):
                self.imports.add(f"{value.__name__}.{attribute}".removesuffix("."))
            used[name] = value.__name__ if isinstance(value, ModuleType) else value
        return [
            function.__code__,
            [(name, value) for name, value in used.items() if not name.startswith("__")],
            [cell.cell_contents for cell in function.__closure__ or ()],
            function.__defaults__,
            function.__kwdefaults__,
        ]

    def _class(self, kind: type) -> list[Any]:
        own = [(key, value) for key, value in vars(kind).items() if key not in _BOOKKEEPING]
        kept = [(key, value) for key, value in own if not _slot(value)]
        return [kind.__qualname__, kind.__bases__, kept]

    def _instructions(self, code: CodeType) -> list[Any]:
        steps = [each for each in dis.get_instructions(code) if each.opname != "NOP"]
        self.imports.update(each.argval for each in steps if each.opname == "IMPORT_NAME")
        index = {each.offset: position for position, each in enumerate(steps)}
        jumps = {*dis.hasjrel, *dis.hasjabs}
        return [
            code.co_varnames,
            [(s.opname, index.get(s.argval) if s.opcode in jumps else s.argval) for s in steps],
        ]


def pickled(function: Callable[..., Any]) -> bytes:
    with needing("a function in a sweep"):
        import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            if _memoised(value) and not importable(value):  # cloudpickle would send only its name
                return _memoise, (value.__wrapped__, value.cache_parameters())
            return super().reducer_override(value)

    Pickler(stream := io.BytesIO()).dump(function)
    return stream.getvalue()


def importable(value: Any) -> bool:
    """Whether another process can get `value` by its name, given its module."""
    module = getattr(value, "__module__", "__main__")
    found: Any = None if module == "__main__" else sys.modules.get(module)
    for part in getattr(value, "__qualname__", "").split("."):
        found = getattr(found, part, None)
    return found is value


def _globals_read(code: CodeType) -> Iterator[tuple[str, str]]:
    """Each global name, with the attribute that is taken from it, if one is."""
    for step, following in pairwise(dis.get_instructions(code)):
        if step.opname == "LOAD_GLOBAL":
            dotted = following.opname in ("LOAD_ATTR", "LOAD_METHOD")
            yield step.argval, following.argval if dotted else ""
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _globals_read(constant)


def _memoised(value: Any) -> bool:
    return hasattr(type(value), "cache_info")


def _memoise(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _slot(value: Any) -> bool:
    return type(value).__name__ in ("member_descriptor", "getset_descriptor", "_tuplegetter")
