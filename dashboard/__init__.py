"""The Textual app. A plain subscriber that imports `bus` only.

`state` is what the bus has said, and `controls` what the user has chosen. The modules beside them work
out what follows, without a terminal. `widgets` draw that, and `app` joins them to the bus and the keys.
"""
