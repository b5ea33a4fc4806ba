"""A picture with its case written above it, so that it can be passed on without its page."""

import io
from dataclasses import replace
from functools import cache

from matplotlib import font_manager
from PIL import Image, ImageDraw, ImageFont

from combcompare.document import Picture, printable

_SIZE, _MARGIN = 13, 6  # CSS pixels
_MOST_LINES = 4


def titled(picture: Picture, title: str) -> Picture:
    drawn = Image.open(io.BytesIO(picture.png))
    zoom = drawn.width / picture.width
    font, margin = _font(round(_SIZE * zoom)), round(_MARGIN * zoom)
    lines = _wrapped(printable(title), font, drawn.width - 2 * margin)
    pitch = round(1.35 * font.size)
    depth = pitch * len(lines) + 2 * margin
    whole = Image.new("RGB", (drawn.width, drawn.height + depth), "white")
    whole.paste(drawn, (0, depth))
    for number, line in enumerate(lines):
        ImageDraw.Draw(whole).text((margin, margin + number * pitch), line, "#333333", font)
    png = io.BytesIO()
    whole.save(png, "png", dpi=drawn.info.get("dpi", (96, 96)), compress_level=1)
    return replace(picture, png=png.getvalue(), pdf=None)


@cache
def _font(size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(str(font_manager.findfont("DejaVu Sans")), size)


def _wrapped(text: str, font: ImageFont.FreeTypeFont, width: int) -> list[str]:
    lines = [""]
    for word in text.split():
        longer = f"{lines[-1]} {word}".strip()
        if font.getlength(longer) <= width or not lines[-1]:
            lines[-1] = longer
        elif len(lines) < _MOST_LINES:
            lines.append(word)
        else:
            return [*lines[:-1], f"{lines[-1]} …"]
    return lines
