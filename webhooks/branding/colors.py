"""Shades of one accent colour that stay readable, by WCAG's measure of contrast."""

import colorsys
import re
from dataclasses import dataclass

WHITE, BLACK = "#ffffff", "#000000"
#: The darkest background of a light page, and the lightest of a dark one.
LIGHT_PAGE, DARK_PAGE = "#e1e5ec", "#2a3447"
#: The least contrast for text, and for shapes such as a checkbox.
TEXT, SHAPE = 4.5, 3.0


@dataclass(frozen=True)
class Palette:
    button: str
    on_button: str
    #: Borders, bars and checkboxes.
    shape: str
    link: str


def parse(value: object) -> str:
    """The colour as `#rrggbb`, or empty if it is not one."""
    found = re.fullmatch(r"#?([0-9a-f]{3}|[0-9a-f]{6})", str(value).strip().lower())
    if not found:
        return ""
    return "#" + (found[1] if len(found[1]) == 6 else "".join(digit * 2 for digit in found[1]))


def light(accent: str) -> Palette:
    shape, link = (_shade(accent, LIGHT_PAGE, least) for least in (SHAPE, TEXT))
    return Palette(accent, _text_on(accent), shape, link)


def dark(accent: str) -> Palette:
    channels = _channels(accent)
    if max(channels) - min(channels) < 0.12:
        # Black becomes white. Lightened only as far as it must be, it would look disabled.
        hue, lightness, saturation = colorsys.rgb_to_hls(*channels)
        accent = _color(hue, max(lightness, 1 - lightness), saturation)
    shape, link = (_shade(accent, DARK_PAGE, least) for least in (SHAPE, TEXT))
    return Palette(shape, _text_on(shape), shape, link)


def contrast(one: str, other: str) -> float:
    darker, lighter = sorted((_luminance(one), _luminance(other)))
    return (lighter + 0.05) / (darker + 0.05)


def _text_on(background: str) -> str:
    """White if that has enough contrast. Otherwise black always has."""
    return WHITE if contrast(WHITE, background) >= TEXT else BLACK


def _shade(color: str, background: str, least: float) -> str:
    """The nearest colour of the same hue that has this contrast with the background."""
    hue, lightness, saturation = colorsys.rgb_to_hls(*_channels(color))
    step = 0.01 if _text_on(background) == WHITE else -0.01
    while contrast(color, background) < least:
        lightness = min(1, max(0, lightness + step))
        color = _color(hue, lightness, saturation)
    return color


def _channels(color: str) -> list[float]:
    return [byte / 255 for byte in bytes.fromhex(color[1:])]


def _color(hue: float, lightness: float, saturation: float) -> str:
    channels = colorsys.hls_to_rgb(hue, lightness, saturation)
    return "#" + bytes(round(each * 255) for each in channels).hex()


def _luminance(color: str) -> float:
    red, green, blue = (
        each / 12.92 if each <= 0.04045 else ((each + 0.055) / 1.055) ** 2.4
        for each in _channels(color)
    )
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)
