"""Ventricular fibrillation from the waveform of every lead, and atrial fibrillation from the beats."""

from services.rpeak.rhythms.core import make_core

__all__ = ["make_core"]
