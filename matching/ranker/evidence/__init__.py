"""What the ranker weighs. Each file here declares its features, and a new file needs no mention elsewhere."""

import pkgutil
from importlib import import_module

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
