"""PDFs come back with their text, their places and their looks."""

import random
import warnings

import numpy as np
import pytest
from PIL import Image

import sutura
from printed_pages import (
    image_pdf,
    origins,
    pdf,
    photograph,
    picture,
    selectable,
    stream,
    text,
    unicode_pdf,
    unlike,
)


@pytest.fixture
def pack(tmp_path):
    def pack(data, **options):
        (tmp_path / "in.pdf").write_bytes(data)
        return sutura.PageArchive.build(tmp_path / "in.pdf", **options)

    return pack


@pytest.fixture
def drawn(tmp_path):
    def drawn(archive):
        archive.render(tmp_path / "out.pdf")
        return (tmp_path / "out.pdf").read_bytes()

    return drawn


def has_pictures(archive, page=1):
    artwork = archive._store.artwork(page - 1)
    return bool(artwork.pictures or len(artwork.marks))


def random_page(rng):
    """Paragraphs, tables, superscripts, letter spacing and turned text."""
    content, y = "", 385
    while y > 30:
        size, x, shown = rng.choice([6, 9, 10.5, 14]), rng.choice([20, 20, 20, rng.uniform(10, 60)]), ""
        for _ in range(rng.randint(1, 7)):
            word = "".join(rng.choices("AVTfimw.1", k=rng.randint(1, 6)))
            rise, gap = rng.choice([0] * 8 + [size / 3]), rng.choice([300, 300, 340, rng.uniform(200, 2000)])
            shown += (
                f"/{rng.choice('RRRIBC')} {size} Tf {rise} Ts [({word}){rng.uniform(-90, 90)}(o){-gap}]TJ "
            )
        content += f"BT {rng.choice([0, 0, 0, 0.4])} Tc {x} {y} Td {shown} ET\n"
        y -= rng.choice([16, 16, 16, rng.uniform(16, 30)])
    return (
        content
        + "BT 0 Ts /R 9 Tf .8 .6 -.6 .8 520 40 Tm (up a slope)Tj T* 0 -1 1 0 570 380 Tm (down it goes)Tj ET"
    )


def test_every_letter_lands_within_a_point(pack, drawn):
    rng = random.Random(1)
    data = pdf(*(random_page(rng) for _ in range(3)), size=(600, 400))
    archive, moves = pack(data), []
    again = drawn(archive)
    for page in 1, 2, 3:
        before, after = origins(data, page), origins(again, page)
        assert [char for char, *_ in before] == [char for char, *_ in after]
        moves += [np.hypot(x - x2, y - y2) for (_, x, y), (_, x2, y2) in zip(before, after, strict=True)]
        assert not has_pictures(archive, page)
    # That some come near the limit shows that corrections are not spent where none is needed.
    assert len(moves) > 500 and 0.7 < max(moves) <= 1


def test_a_justified_paragraph_is_one_block_without_corrections(pack, monkeypatch):
    from sutura._pages.stored import layout

    plans, plan = [], layout.plan
    monkeypatch.setattr(layout, "plan", lambda *given: plans.append(plan(*given)) or plans[-1])
    lines = ["one two three four", "five six and seven", "eight or nine", "ten makes it last"]
    spaced = (f"{(26 - len(line)) * 6 / line.count(' ')} Tw ({line})Tj T*" for line in lines)
    archive = pack(pdf(f"BT /C 10 Tf 12 TL 20 170 Td {' '.join(spaced)} ET"))
    assert plans[0].boxes.tolist() == [[20, 30, 156, 36]] and not plans[0].corrections.any()
    assert archive.text(1).splitlines() == lines


def test_words_have_their_fonts_and_each_font_is_stored_once(pack, tmp_path):
    content = text("plain words") + text("slanted", font="I", size=9, y=140) + text("heavy", font="B", y=100)
    words = pack(pdf(content)).words(1)
    facts = zip(
        *(words[name].tolist() for name in ("text", "line", "font", "size", "bold", "italic")), strict=True
    )
    assert list(facts)[1:] == [
        ("words", 0, "Times-Roman", 12, False, False),
        ("slanted", 1, "Times-Italic", 9, False, True),
        ("heavy", 2, "Helvetica-Bold", 12, True, False),
    ]
    once, twice = (sutura.PageArchive.build(*[tmp_path / "in.pdf"] * count) for count in (1, 2))
    sizes = [dict(archive._store.container.sections)["fonts.outlines"] for archive in (once, twice)]
    assert sizes[0] == sizes[1] > 0 and twice.sources == [("in.pdf", 1)] * 2


def test_rotated_cropped_blank_and_mixed_pages(pack):
    content = text("Turned page") + "1 0 0 rg 30 30 40 20 re f"
    entries = [
        "/Rotate 90",
        "/Rotate 180",
        "/Rotate 270/CropBox[10 20 250 190]",
        "/MediaBox[-50 -60 400 333.3]",
    ]
    data = pdf(*((content, more) for more in entries), ("", "/MediaBox[0 0 72 144]"))
    archive = pack(data)
    assert [archive.size(page) for page in (1, 3, 5)] == [(200, 300), (170, 240), (72, 144)]
    for page in range(1, 6):
        assert not unlike(archive.image(page, dpi=144), picture(data, page)) and not has_pictures(
            archive, page
        )
    found = archive.search("turned page")
    assert found["page"].tolist() == [1, 2, 3, 4] and archive.text(5) == ""
    assert found["y0"][0] == pytest.approx(20, abs=1) and found["x0"][0] < 170 < found["x1"][0] < 185


def test_other_scripts_ligatures_and_glyphs_that_share_a_box(pack, drawn):
    lines = [
        "Привет, МИР και Λόγος",
        "e\ufb03cient Straße café",
        "םלוע 2024 םולש",
        "\ufee1\ufefc\ufeb3 \ufe90\ufe92\ufe91",
        "← → ≤ ≥ 😀",
    ]
    arabic = {"\ufee1": "م", "\ufefc": "لا", "\ufeb3": "س"} | dict.fromkeys("\ufe90\ufe92\ufe91", "ب")
    data = unicode_pdf(
        *lines, meanings={"\ufb03": "ffi", "←": "<-", "→": "->", "≤": "<=", "≥": ">="} | arabic
    )
    archive = pack(data)
    assert not has_pictures(archive) and not unlike(archive.image(1, dpi=144), picture(data))
    assert archive.text(1).splitlines() == [
        lines[0],
        "efficient Straße café",
        "שלום 2024 עולם",
        "ببب سلام",
        "<- -> <= >= 😀",
    ]
    for query in (
        "привет, мир",
        "ΛΌΓΟΣ",
        "e\ufb03c",
        "fic",
        "STRASSE",
        "cafe\u0301",
        "שלום 2024",
        "سلام",
        "😀",
    ):
        assert len(archive.search(query)["page"]) == 1, query
    assert not len(archive.search("cafe")["page"])
    assert selectable(drawn(archive)).startswith(f"{lines[0]} efficient Straße café")


def test_lines_of_chinese_join_without_a_space(pack):
    archive = pack(unicode_pdf("ab", "cd", meanings=dict(zip("abcd", "后缀数组", strict=True))))
    assert archive.search("缀数")["text"].tolist() == ["缀数"]


def test_an_accent_that_tex_sets_apart_belongs_to_its_letter(pack):
    archive = pack(pdf("BT /R 12 Tf 20 170 Td [(Schr)-80(\xa8)413(odinger)]TJ ET"))
    assert len(archive.search("schrödinger")["page"]) == 1


RAMP = "<</FunctionType 2/Domain[0 1]/C0[1 1 0]/C1[0 .6 1]/N 1>>"
SHADING = f"<</ShadingType 2/ColorSpace/DeviceRGB/Coords[0 0 300 0]/Function{RAMP}>>"
RESOURCES = (
    f"/Shading<</S {SHADING}>>/Pattern<</P<</PatternType 2/Shading {SHADING}>>>>/XObject<</F 3 0 R>>"
    "/ExtGState<</Half<</ca .5>>/Odd<</BM/Difference>>>>"
)
FORM = stream(
    "/Subtype/Form/BBox[0 0 99 99]/Matrix[0 1 -1 0 150 20]",
    (text("in a form", y=20) + "5 5 30 4 re f").encode(),
)
NOTE = "/Annots[<</Subtype/Stamp/Rect[200 20 299 119]/F 4/AP<</N 3 0 R>>>>]"


@pytest.mark.parametrize(
    ("content", "entries", "is_pictured"),
    [
        (
            "2 w 1 J [6 4] 1 d 0 0 1 RG 20 20 m 80 120 160 0 280 90 c S "
            "1 .5 0 rg 40 40 90 50 re 60 50 20 20 re B*",
            "",
            False,
        ),
        ("/Half gs 1 0 0 rg 20 20 90 90 re f 0 0 1 rg 60 60 90 90 re f", "", False),
        ("q .9 0 0 .9 30 10 cm /F Do Q", "", False),
        ("", NOTE, False),
        ("q 20 20 99 60 re W n .85 G 0 0 m 300 150 l S Q", "", True),
        ("2 Tr .3 w " + text("thickened", y=100) + "3 Tr " + text("never drawn", y=60), "", False),
        ("q 20 20 200 100 re W n /S sh Q " + text("over a gradient", y=60), "", True),
        ("/Pattern cs /P scn 20 20 200 100 re f", "", True),
        ("q 40 40 m 140 40 l 90 120 l W n 0 .5 0 rg 0 0 300 150 re f Q", "", True),
        ("q 0 0 62 200 re W n " + text("clipped in half", size=20, y=100) + "Q", "", True),
        (text("under a white box", y=100) + "1 g 40 95 40 20 re f", "", True),
        (text("inverted", y=100) + "/Odd gs 1 g 10 90 40 30 re f", "", True),
        ("1 Tr " + text("Hollow", font="B", size=60, y=60), "", True),
    ],
)
def test_whatever_is_drawn_comes_back(pack, content, entries, is_pictured):
    data = pdf((text("The first line") + content, entries), resources=RESOURCES, objects=[FORM])
    archive = pack(data)
    assert unlike(archive.image(1, dpi=144), picture(data), levels=70) < 5
    assert has_pictures(archive) == is_pictured and archive.text(1).startswith("The first line")
    assert archive.text(1).count("\n") == content.count("BT") + ("Do" in content or entries == NOTE)


SECRET, BOX = text("secret", y=100), "10 90 150 25 re f "


@pytest.mark.parametrize(
    "content",
    [
        "3 Tr " + SECRET,
        "1 g " + SECRET,
        SECRET + BOX,
        SECRET + "1 g " + BOX,
        ".05 g " + SECRET + "0 g " + BOX,
        ".95 g " + SECRET + "1 g " + BOX,
        "0 0 5 5 re W n " + SECRET,
    ],
)
def test_hidden_text_stays_unseen_and_is_found(pack, content):
    archive = pack(pdf(content))
    assert np.ptp(archive.image(1, dpi=72)[88:107, 15:70]) == 0 and archive.text(1) == "secret"


FIELD = NOTE.replace("/Stamp", "/Widget/FT/Tx/T(name)/V(in a form)")
LAYER, LAYER_OFF = "<</Type/OCG/Name(draft)>>", "/OCProperties<</OCGs[4 0 R]/D<</OFF[4 0 R]>>>>"
OFF = "/Properties<</Off 4 0 R>>"
OWN_RESOURCES = f"/Resources<</Font<</R<</Type/Font/Subtype/Type1/BaseFont/Times-Roman>>>>{OFF}>>"


@pytest.mark.parametrize(
    ("content", "entries", "looks", "is_found"),
    [
        ("", FIELD, NOTE, True),
        ("/OC/Off BDC 9 9 50 50 re f EMC", FIELD + OWN_RESOURCES, NOTE, True),
        # No way of flattening keeps these looks, so the field is a picture.
        ("/OC/Off BDC 9 9 50 50 re f EMC", FIELD, NOTE, False),
        ("", NOTE.replace("/F 4", "/F 20") + "/Rotate 90", None, False),
        # These are not shown: one is only for print, and one a box without its tick.
        ("", FIELD.replace("/F 4", "/F 36"), "", False),
        ("", FIELD.replace("/Tx", "/Btn").replace("/N 3 0 R", "/N<</Yes 3 0 R>>"), "", False),
    ],
)
def test_annotations_look_as_they_did(pack, content, entries, looks, is_found):
    data, like = (
        pdf((text("Times") + content, more), resources=OFF, objects=[FORM, LAYER], catalog=LAYER_OFF)
        for more in (entries, entries if looks is None else looks)
    )
    archive = pack(data)
    assert unlike(archive.image(1, dpi=144), picture(like), levels=70) < 5
    assert archive.text(1) == "Times" + "\nin a form" * is_found


def test_a_field_without_an_appearance_shows_its_value(pack):
    field = "<</Subtype/Widget/FT/Tx/T(name)/V(Ada)/DA(/Helv 12 Tf 0 g)/Rect[20 20 120 40]/F 4>>"
    data = pdf((text("Name"), "/Annots[3 0 R]"), objects=[field], catalog="/AcroForm<</Fields[3 0 R]>>")
    archive = pack(data)
    assert archive.text(1) == "Name\nAda" and archive.image(1, dpi=72)[160:180, 20:120].min() < 99


def test_only_a_broken_word_is_joined_and_a_letter_is_found_once(pack):
    archive = pack(pdf(text("pages 12-", "15 of Straße, type A-") + text("Footer", y=20)))
    counts = {"1215": 0, "12-15": 1, "afooter": 0, " footer": 1, "s": 3}
    assert {query: len(archive.search(query)["page"]) for query in counts} == counts


def test_a_picture_keeps_its_resolution_and_the_text_over_it(pack):
    data = image_pdf(photograph(200, 100), (300, 200), text("caption", y=60), "100 0 0 50 10 40")
    archive = pack(data)
    assert np.abs(archive.image(1, dpi=144) - np.asarray(picture(data), int)).mean() < 1
    (kept,) = archive._store.artwork(0).pictures
    assert kept.box == (10, 110, 110, 160) and len(kept.webp) < 200 * 100 / 4 and archive.text(1) == "caption"


def test_a_scan_that_has_been_read_before_keeps_its_hidden_text(pack, drawn, monkeypatch):
    monkeypatch.setenv("PATH", "")
    scan = picture(pdf(text("Read long ago")), dpi=300).convert("L")
    data = image_pdf(scan, (300, 200), "3 Tr " + text("Read long ago"))
    archive = pack(data)
    assert selectable(drawn(archive)) == "Read long ago" and len(archive._store.artwork(0).marks) == 11
    assert not unlike(archive.image(1, dpi=144), picture(data))


def test_a_type_3_font_becomes_pictures_that_are_still_found(pack):
    glyphs = [
        stream("", b"60 0 0 0 50 70 d1 " + path) for path in (b"0 0 50 70 re f", b"0 0 m 50 0 l 25 70 l f")
    ]
    font = (
        "/T<</Type/Font/Subtype/Type3/FontBBox[0 0 50 70]/FontMatrix[1 0 0 1 0 0]"
        "/CharProcs<</a 3 0 R/b 4 0 R>>/Encoding<</Differences[97/a/b]>>/FirstChar 97/LastChar 98"
        "/Widths[60 60]>>"
    )
    data = pdf("BT /T .2 Tf 20 100 Td [(abba)-30000(baa)]TJ ET", fonts=font, objects=glyphs)
    with pytest.warns(sutura.InputWarning, match="kept as pictures"):
        archive = pack(data)
    assert not unlike(archive.image(1, dpi=144), picture(data))
    found = archive.search("abba baa")
    assert (found["x0"][0], found["x1"][0]) == pytest.approx((20, 110), abs=2)
    assert 12 < found["y1"][0] - found["y0"][0] < 25


@pytest.mark.parametrize("damage", ["missing", "broken"])
def test_a_font_that_will_not_load_is_replaced_with_a_warning(pack, damage):
    fonts = "/M<</Type/Font/Subtype/TrueType/BaseFont/Nowhere-Sans/Encoding/WinAnsiEncoding>>"
    data = pdf(text("Hello there", font="M"), fonts=fonts)
    data = data if damage == "missing" else unicode_pdf("ab", "cd", program=b"no font at all")
    with pytest.warns(sutura.InputWarning) as warned:
        archive = pack(data)
    assert "a similar one stands in" in str(warned[0].message)
    assert not unlike(archive.image(1, dpi=144), picture(data))
    assert archive.text(1) == ("Hello there" if damage == "missing" else "ab\ncd")


def test_a_rendering_packs_again_as_it_was(pack, drawn):
    first = pack(pdf(text("Once more, with a hy-", "phen and a rule") + "20 140 99 1 re f"))
    with warnings.catch_warnings(action="error"):
        second = pack(drawn(first))
    assert second.text(1) == first.text(1) and not has_pictures(second)
    assert not unlike(first.image(1), second.image(1), reach=1)


def test_a_page_without_text_is_a_drawing_without_ocr(pack):
    archive = pack(
        image_pdf(Image.new("L", (4, 4), 90), (300, 200), "0 0 1 rg 0 0 9 9 re f", "50 0 0 50 99 99"),
        ocr="never",
    )
    pixels = archive.image(1, dpi=72)
    assert pixels[196, 3].tolist() == [0, 0, 255] and pixels[75, 125] == pytest.approx(90, abs=3)
