"""The ``magna`` command as a process of its own, which ``python -m magna_proj`` is too."""

import sys
from importlib.machinery import ModuleSpec
from typing import NoReturn

from magna_proj.cli import main


class _WithoutFrames:
    """pyogrio and pyarrow load pandas wherever it is installed. No command uses it, and it takes 0.4 s and 40 MB.

    The import fails, rather than the search, since some libraries only look whether it is there.
    """

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in ("pandas", "geopandas") else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> NoReturn:
        raise ImportError(f"the magna command runs without {spec.name}")

    exec_module = create_module


def run() -> NoReturn:
    sys.meta_path.insert(0, _WithoutFrames())
    main()


if __name__ == "__main__":
    run()
