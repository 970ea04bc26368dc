"""The monitor's side, one package a process.

Each package names its `SERVICE`, and imports `bus` and `services.dsp` only.
"""
