"""Keep the import paths of earlier releases working after their modules have moved."""

import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# For each old path, the module that it is now, or the modules among which its names were shared
# out. A package's entry serves for its modules too, unless they have their own.
Moves = Mapping[str, str | tuple[str, ...]]

MOVES: Moves = {
    "coils.femm": "coils.files.femm",
    "coils.loading": "coils.files.loading",
    "coils.machines": "coils.files.machines",
    "coils.parsing": "coils.files.text",
    "coils.parsing.text": "coils.files.text.decoding",
    "coils.system_files": "coils.files.system_tables",
}


def keep_importable(moves: Moves) -> None:
    """Let `import OLD` find the module's new home. Nothing is imported until then."""
    sys.meta_path.insert(0, _Forwarder(moves))


class _Forwarder:
    def __init__(self, moves: Moves) -> None:
        self._moves = moves

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        loader: Any = self
        old = name
        while old and old not in self._moves:
            old = old.rpartition(".")[0]
        homes, rest = self._moves.get(old), name.removeprefix(old)
        if isinstance(homes, str):
            return ModuleSpec(name, loader, loader_state=homes + rest)
        is_shared_out = homes and not rest
        return (
            ModuleSpec(name, loader, loader_state=homes, is_package=True) if is_shared_out else None
        )

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        homes: str | Sequence[str] = module.__spec__.loader_state
        if not isinstance(homes, str):
            for home in map(import_module, reversed(homes)):
                vars(module).update({k: v for k, v in vars(home).items() if k[0] != "_"})
            return
        try:
            sys.modules[module.__name__] = import_module(homes)
        except ModuleNotFoundError as error:
            if error.name != homes:
                raise
            # Under the name asked for, `from PACKAGE import NAME` gives its usual error.
            name = module.__name__
            raise ModuleNotFoundError(f"No module named {name!r}", name=name) from None
