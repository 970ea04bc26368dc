"""Large digits in half blocks, at any whole scale."""

from functools import lru_cache

_CHARACTERS = "0123456789- "
_FONT = """
### ##. ### ### #.# ### ### ### ### ### ... ...
#.# .#. ..# ..# #.# #.. #.. ..# #.# #.# ... ...
#.# .#. ### ### ### ### ### ..# ### ### ### ...
#.# .#. #.. ..# ..# ..# #.# ..# #.# ..# ... ...
### ### ### ### ..# ### ### ..# ### ### ... ...
"""
_GLYPHS = dict(zip(_CHARACTERS, zip(*map(str.split, _FONT.strip().splitlines()), strict=True), strict=True))
_BLOCKS = {("#", "#"): "█", ("#", "."): "▀", (".", "#"): "▄", (".", "."): " "}


@lru_cache(maxsize=64)
def large(text: str, scale: int) -> tuple[str, ...]:
    """`text` as rows of characters. At scale 0 it is ordinary text."""
    if not scale:
        return (text,)
    rows = (".".join(row) for row in zip(*(_GLYPHS[character] for character in text), strict=True))
    pixels = ["".join(pixel * scale for pixel in row) for row in rows for _ in range(scale)]
    if len(pixels) % 2:
        pixels.insert(0, "." * len(pixels[0]))
    pairs = zip(pixels[::2], pixels[1::2], strict=True)
    return tuple("".join(_BLOCKS[pair] for pair in zip(*both, strict=True)) for both in pairs)
