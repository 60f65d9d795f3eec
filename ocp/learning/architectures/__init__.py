"""One module for each architecture, with a `Settings` model and a class `Model(settings, history)`."""

import pkgutil
from importlib import import_module
from types import ModuleType

from ocp.errors import check_name


def architecture(name: str) -> ModuleType:
    known = [module.name for module in pkgutil.iter_modules(__path__)]
    return import_module(f"{__name__}.{check_name('architecture', name, known)}")
