"""Mortality models and longevity risk. Only the names in `__all__` are public; submodules are internal."""

from longevity.version import VERSION as __version__

__all__ = ["__version__"]
