"""What the ranker weighs. Each file here declares its features, and evidence.py sorts them for the user."""

import pkgutil
from importlib import import_module

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
