"""Lossbook's library: settings, extract reading and the actuarial mathematics."""

from importlib.metadata import version

__version__ = version("lossbook")
