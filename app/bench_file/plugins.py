"""A lab's own driver class, named as "package.module:Class" or "file.py:Class"."""

import importlib
import sys
import zlib
from pathlib import Path
from types import ModuleType

from ...models.errors import InputError, unknown_name


def load_class(name: str, folder: Path) -> type:
    """The class that `name` refers to. Files, and modules not installed, are sought in `folder`."""
    location, _, class_name = (part.strip() for part in name.rpartition(":"))
    is_file = location.casefold().endswith(".py")
    path = folder / Path(location).expanduser()
    if is_file and not path.is_file():
        raise InputError(f"There is no driver file {path}. Give its path from the bench file.")
    # Last on the path, a lab's folder lends its helpers but shadows no installed package.
    home = str((path.parent if is_file else folder).resolve())
    if home not in sys.path:
        sys.path.append(home)
    try:
        module = _run_file(path) if is_file else importlib.import_module(location)
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"The driver {name!r} cannot be loaded: {cause}") from error
    classes = {key: value for key, value in vars(module).items() if isinstance(value, type)}
    if class_name not in classes:
        raise unknown_name(f"class in {location},", class_name, classes)
    return classes[class_name]


def _run_file(path: Path) -> ModuleType:
    """Run each version of a file once, so that the roles that it serves can share a connection."""
    source = path.read_bytes()
    name = f"tandelta_driver_{zlib.crc32(bytes(path.resolve()) + source):08x}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        try:
            exec(compile(source, path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
