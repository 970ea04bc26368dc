"""Large digits in half blocks, at any whole scale."""

from functools import lru_cache

_CHARACTERS = "0123456789- /."
_FONT = """
### ##. ### ### #.# ### ### ### ### ### ... ... ..# .
#.# .#. ..# ..# #.# #.. #.. ..# #.# #.# ... ... ..# .
#.# .#. ### ### ### ### ### ..# ### ### ### ... .#. .
#.# .#. #.. ..# ..# ..# #.# ..# #.# ..# ... ... #.. .
### ### ### ### ..# ### ### ..# ### ### ... ... #.. #
"""
_SEGMENTS = """
~_~ ~~~ ~_~ ~_~ ~~~ ~_~ ~_~ ~_~ ~_~ ~_~ ~~~ ~~~ ~~~ ~
|~| ~~| ~_| ~_| |_| |_~ |_~ ~~| |_| |_| ~_~ ~~~ ~~/ ~
|_| ~~| |_~ ~_| ~~| ~_| |_| ~~| |_| ~_| ~~~ ~~~ ~/~ .
"""
_BLOCKS = {("#", "#"): "█", ("#", "."): "▀", (".", "#"): "▄", (".", "."): " "}


@lru_cache(maxsize=256)
def large(text: str, scale: int, *, plain: bool = False) -> tuple[str, ...]:
    """`text` as rows of characters. At scale 0 it is ordinary text. A `plain` one needs no half blocks."""
    if not scale:
        return (text,)
    if plain and scale == 1:
        return tuple(row.replace("~", " ") for row in _rows(text, _SEGMENTS, "~"))
    scale -= plain and scale % 2
    pixels = [
        "".join(pixel * scale for pixel in row) for row in _rows(text, _FONT, ".") for _ in range(scale)
    ]
    if len(pixels) % 2:
        pixels.insert(0, "." * len(pixels[0]))
    pairs = zip(pixels[::2], pixels[1::2], strict=True)
    return tuple("".join(_BLOCKS[pair] for pair in zip(*both, strict=True)) for both in pairs)


def largest(text: str, width: int, height: int, *, plain: bool) -> tuple[str, ...]:
    """As large as fits, up to four times."""
    sizes = (large(text, scale, plain=plain) for scale in (4, 3, 2, 1))
    return next((rows for rows in sizes if len(rows) <= height and len(rows[0]) <= width), (text,))


def _rows(text: str, font: str, gap: str) -> list[str]:
    places = [_CHARACTERS.index(character) for character in text]
    return [gap.join(row.split()[place] for place in places) for row in font.strip().splitlines()]
