"""The synthetic patient.

A `script` says what happens, in the terms of the `rhythms` table. The heart's `conduction` and its
`pacemaker` make the `events` of each `stage`, and the `chronicle` keeps the recent ones. `ecg`, `pulse`,
`lungs` and `eeg` draw the signals from them, and `source.Patient` plays it all.
"""
