"""The groups of settings that a notebook holds: one for each method, and one each for HRV and the spectra."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from afib.settings import Settings


def settings_type(group: str) -> type[Settings]:
    """Return the settings of a method, of HRV or of the spectra."""
    from afib import methods
    from afib.figures import spectra
    from afib.hrv import settings as hrv

    other_types: dict[str, type[Settings]] = {
        hrv.HRV_SETTINGS_PREFIX: hrv.HrvSettings,
        spectra.PREFIX: spectra.SpectraSettings,
    }
    return other_types.get(group) or methods.get(group).settings_type
