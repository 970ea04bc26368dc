"""The Textual app. A plain subscriber that imports `bus` only."""
