"""The test-signal generator. A `Stimulus` is plain data, a sum of parts, and a `Generator` plays it."""
