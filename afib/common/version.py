"""The release number, shown in reports and model cards."""

__version__ = "0.1.0"
