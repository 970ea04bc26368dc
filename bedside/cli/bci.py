def train() -> None:
    """A person's decoder, from their earlier recordings."""
