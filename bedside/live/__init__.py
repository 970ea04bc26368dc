"""A live run: `session` leads it, `launcher` starts its processes, and `process` is what each runs."""
