"""One small widget a file. Each is a `Panel` that turns the state into lines, and changes nothing."""
