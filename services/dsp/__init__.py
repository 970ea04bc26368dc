"""Signal primitives that several services need. Imports `bus` only."""
