"""A live run: `session` leads it, `supervisor` keeps its processes alive, and `process` is what each runs."""
