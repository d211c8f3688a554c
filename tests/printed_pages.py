"""Makes PDFs and scans for the tests, and reads them back, without any of sutura's code."""

import io
import os
import re
import shutil
from ctypes import c_double
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pypdfium2
import pytest
from PIL import Image

FONTS = Path(find_spec("matplotlib").origin).parent / "mpl-data" / "fonts" / "ttf"
STANDARD = {"R": "Times-Roman", "I": "Times-Italic", "B": "Helvetica-Bold", "C": "Courier"}

needs_tesseract = pytest.mark.skipif(
    not shutil.which("tesseract") and os.environ.get("SUTURA_REQUIRE_TESSERACT") != "1",
    reason="Tesseract is not installed",
)


def stream(entries, data):
    return f"<<{entries}/Length {len(data)}>>stream\n".encode() + data + b"\nendstream"


def pdf(*pages, size=(300, 200), fonts="", resources="", objects=(), catalog="", trailer=""):
    """A page is its content, or that and more entries. `objects` are numbered from 3."""
    fonts += "".join(
        f"/{key}<</Type/Font/Subtype/Type1/BaseFont/{name}/Encoding/WinAnsiEncoding>>"
        for key, name in STANDARD.items()
    )
    bodies, kids = [f"<</Type/Catalog/Pages 2 0 R{catalog}>>", None, *objects], ""
    for page in pages:
        content, entries = (page, "") if isinstance(page, str) else page
        bodies.append(stream("", content.encode("cp1252")))
        bodies.append(f"<</Type/Page/Parent 2 0 R/Contents {len(bodies)} 0 R{entries}>>")
        kids += f"{len(bodies)} 0 R "
    shared = f"/MediaBox[0 0 {size[0]} {size[1]}]/Resources<</Font<<{fonts}>>{resources}>>"
    bodies[1] = f"<</Type/Pages/Count {len(pages)}/Kids[{kids}]{shared}>>"
    data, table = b"%PDF-1.7\n", f"xref\n0 {len(bodies) + 1}\n0000000000 65535 f \n"
    for number, body in enumerate(bodies, 1):
        table += f"{len(data):010} 00000 n \n"
        data += b"%d 0 obj\n%s\nendobj\n" % (number, body.encode() if isinstance(body, str) else body)
    end = f"startxref\n{len(data)}\n%%EOF\n"
    return data + f"{table}trailer<</Size {len(bodies) + 1}/Root 1 0 R{trailer}>>\n{end}".encode()


def text(*lines, font="R", size=12, x=20, y=170):
    return (
        f"BT /{font} {size} Tf {1.3 * size} TL {x} {y} Td "
        + " T* ".join(f"({line})Tj" for line in lines)
        + " ET\n"
    )


@cache
def _subset(chars):
    from fontTools.subset import Options, Subsetter
    from fontTools.ttLib import TTFont

    font, data = TTFont(FONTS / "DejaVuSans.ttf"), io.BytesIO()
    subsetter = Subsetter(
        Options(
            hinting=False, layout_features=[], drop_tables=["GSUB", "GPOS", "GDEF", "MATH", "FFTM", "kern"]
        )
    )
    subsetter.populate(text=chars)
    subsetter.subset(font)
    font.save(data)
    names = font.getBestCmap()
    return data.getvalue(), {
        c: (font.getGlyphID(names[ord(c)]), font["hmtx"][names[ord(c)]][0] / 2.048) for c in chars
    }


def unicode_pdf(*lines, meanings=None, program=None):
    """Lines of glyphs from left to right, in an embedded TrueType font. `meanings` gives some other texts."""
    subset, glyphs = _subset("".join(sorted(set("".join(lines)))))
    texts = {number: (meanings or {}).get(char, char) for char, (number, _) in glyphs.items()}
    pairs = "\n".join(f"<{number:04x}> <{text.encode('utf-16-be').hex()}>" for number, text in texts.items())
    widths = " ".join(f"{number}[{width:.0f}]" for number, width in glyphs.values())
    objects = [
        stream("", program or subset),
        stream("", f"begincmap {len(texts)} beginbfchar\n{pairs}\nendbfchar endcmap".encode()),
        "<</Type/FontDescriptor/FontName/ABCDEF+DejaVuSans/Flags 4/FontFile2 3 0 R>>",
        f"<</Type/Font/Subtype/CIDFontType2/BaseFont/ABCDEF+DejaVuSans/CIDToGIDMap/Identity"
        f"/FontDescriptor 5 0 R/W[{widths}]>>",
    ]
    fonts = "/U<</Type/Font/Subtype/Type0/Encoding/Identity-H/DescendantFonts[6 0 R]/ToUnicode 4 0 R>>"
    shown = " T* ".join("<" + "".join(f"{glyphs[char][0]:04x}" for char in line) + ">Tj" for line in lines)
    return pdf(f"BT /U 13 Tf 20 TL 20 175 Td {shown} ET", fonts=fonts, objects=objects)


def image_pdf(image, size, over="", matrix=None):
    """A page with a picture, which fills it unless it has a matrix."""
    space = {"L": "Gray", "RGB": "RGB"}[image.mode]
    entries = f"/Subtype/Image/Width {image.width}/Height {image.height}/ColorSpace/Device{space}"
    entries += "/BitsPerComponent 8"
    content = f"q {matrix or f'{size[0]} 0 0 {size[1]} 0 0'} cm /P Do Q {over}"
    return pdf(
        content, size=size, resources="/XObject<</P 3 0 R>>", objects=[stream(entries, image.tobytes())]
    )


def photograph(width, height):
    y, x = np.mgrid[:height, :width] / 14
    return Image.fromarray(
        np.uint8(np.stack([np.sin(x) * np.cos(y), np.cos(x + y), np.sin(y)], -1) * 100 + 120)
    )


def picture(data, page=1, dpi=144):
    return pypdfium2.PdfDocument(data)[page - 1].render(dpi / 72, rev_byteorder=True).to_pil().convert("RGB")


def origins(data, page=1):
    """Each printed character with its origin, from the top left corner."""
    sheet = pypdfium2.PdfDocument(data)[page - 1]
    chars, x, y, found = sheet.get_textpage(), c_double(), c_double(), []
    for at in range(chars.count_chars()):
        pypdfium2.raw.FPDFText_GetCharOrigin(chars, at, x, y)
        if not (char := chr(pypdfium2.raw.FPDFText_GetUnicode(chars, at))).isspace():
            found.append((char, x.value, sheet.get_height() - y.value))
    return found


def selectable(data, page=1):
    return re.sub(r"\s+", " ", pypdfium2.PdfDocument(data)[page - 1].get_textpage().get_text_range()).strip()


def unlike(first, second, reach=2, levels=90):
    """How many pixels of either picture have nothing like them within `reach` in the other."""
    first, second = (np.asarray(image, np.int16) for image in (first, second))
    assert np.abs(np.subtract(first.shape, second.shape)).max() <= 1
    height, width = np.minimum(first.shape, second.shape)[:2]
    first, second, count = first[:height, :width], second[:height, :width], 0
    y, x = np.nonzero(np.abs(first - second).max(axis=2) > levels)
    for own, other in (first, second), (second, first):
        shifts = range(-reach, reach + 1)
        around = np.stack(
            [
                other[(y + dy).clip(0, height - 1), (x + dx).clip(0, width - 1)]
                for dy in shifts
                for dx in shifts
            ]
        )
        count += (
            ((own[y, x] < around.min(axis=0) - levels) | (own[y, x] > around.max(axis=0) + levels))
            .any(axis=1)
            .sum()
        )
    return count
