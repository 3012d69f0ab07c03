"""Keeping old import paths working after modules have moved and names have changed."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pkgutil import resolve_name
from types import ModuleType
from typing import Any


def relocated(old: str, new: str, modules: str) -> dict[str, str]:
    """Modules that went from one package to another. `a=b` was also renamed."""
    pairs = (each.partition("=") for each in modules.split())
    return {f"{old}.{was}": f"{new}.{now or was}" for was, _, now in pairs}


def now_in(module: str, names: str) -> dict[str, str]:
    """Names that went to another module. `a=b` was also renamed."""
    pairs = (each.partition("=") for each in names.split())
    return {was: f"{module}:{now or was}" for was, _, now in pairs}


@dataclass(eq=False)
class Aliases(MetaPathFinder, Loader):
    """An old path gives the very module that replaced it, and costs nothing until it is used."""

    #: Each old path and the one after it, which may be old too. A package that is gone has None.
    modules: Mapping[str, str | None]
    #: By present path, each name that is no longer there, and what it is now. That is a name in the
    #: same module or `module:name`. `Class.attribute` maps to another attribute of the class.
    names: Mapping[str, Mapping[str, str]]

    def install(self) -> None:
        # First, or a stale `__pycache__` folder would pass for a package that is gone.
        sys.meta_path.insert(0, self)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in self.modules:
            return ModuleSpec(name, self, is_package=self.modules[name] is None)
        spec = PathFinder.find_spec(name, path) if name in self.names else None
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = WithOldNames(name, spec.loader.path, self.names[name])
        return spec

    def exec_module(self, module: ModuleType) -> None:
        if present := self.modules[module.__name__]:
            sys.modules[module.__name__] = import_module(present)


class WithOldNames(SourceFileLoader):
    def __init__(self, name: str, path: str, old_names: Mapping[str, str]) -> None:
        super().__init__(name, path)
        self._old_names = tuple(old_names.items())  # A loader must be hashable.

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = partial(_look_up, module, dict(self._old_names))
        for old, new in self._old_names:
            if "." in old:
                owner, attribute = old.split(".")
                setattr(getattr(module, owner), attribute, _forward(new))


def _look_up(module: ModuleType, old_names: Mapping[str, str], name: str) -> Any:
    if not (new := old_names.get(name)):
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
    return resolve_name(new if ":" in new else f"{module.__name__}:{new}")


def _forward(name: str) -> property:
    return property(lambda self: getattr(self, name), lambda self, to: setattr(self, name, to))
