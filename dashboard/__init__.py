"""The Textual app. A plain subscriber that imports `bus` only.

`state` is what the bus has said. `alarms`, `health` and `sweep` work out what follows from it,
without a terminal. `widgets` draw that, and `app` joins them to the bus and the keys.
"""
