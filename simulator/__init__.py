"""The patient's side: the synthetic patient, the file readers, and the replayer that plays either.

Imports `bus` only.
"""
