"""Lossbook's library: settings, extract reading and the actuarial mathematics."""

import sys
from importlib.metadata import version

from lossbook.core.moved import MovedModules

__version__ = version("lossbook")

sys.meta_path.append(MovedModules())
