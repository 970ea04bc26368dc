"""Many seeded scenarios: `design` makes each, `conduct` plays them, `shrinking` cuts a failure down."""
