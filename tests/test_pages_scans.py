"""Scans, through the real Tesseract."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

import sutura
from printed_pages import image_pdf, needs_tesseract, pdf, photograph, picture, selectable, text, unlike

LINES = ["The quick brown fox jumps over the com-", "pressed index, and then over the dog."]
SIZE = 240, 60


def scan(content=None, size=SIZE, dpi=300):
    return picture(pdf(content or text(*LINES, y=size[1] - 22), size=size), dpi=dpi)


def saved(image, path, dpi=300, **options):
    image.save(path, dpi=(dpi, dpi), **options)
    return path


@needs_tesseract
def test_a_skewed_colour_scan_keeps_its_text_and_all_the_rest(tmp_path):
    content = text(*LINES, y=178) + text("Heavy heading letters", font="B", size=16, y=135)
    content += text("Contents " + ". " * 22 + "57", y=112) + "0 0 .8 rg 20 90 200 1 re f"
    image = scan(content, (240, 200))
    image.paste(photograph(300, 250), (600, 520))
    ImageDraw.Draw(image).line([(90, 600), (200, 700), (130, 720), (300, 560)], "black", 5)
    image = image.rotate(0.7, Image.Resampling.BICUBIC, fillcolor="white")
    image = Image.fromarray(np.uint8(np.asarray(image) * [0.97, 0.95, 0.88]))
    archive = sutura.PageArchive.build(saved(image, tmp_path / "scan.jpg", quality=90))

    assert archive.text(1).splitlines()[:3] == [*LINES, "Heavy heading letters"]
    assert len(archive.search("contents " + ". " * 22 + "57")["page"]) == 1
    drawn = archive.image(1, dpi=300)
    assert unlike(drawn, image, reach=4) < 20 and np.abs(drawn - np.asarray(image, int)).mean() < 6
    found = archive.search("compressed INDEX")
    assert found["text"].tolist() == ["compressed index"] and found["x0"][0] == pytest.approx(19.5, abs=1.5)
    words = archive.words(1)
    fox, heavy = (words["text"].tolist().index(word) for word in ("fox", "heading"))
    assert words["size"][[fox, heavy]] == pytest.approx([12, 16], rel=0.1)
    assert words["bold"][[fox, heavy]].tolist() == [False, True] and not words["italic"][[fox, heavy]].any()
    archive.render(tmp_path / "out.pdf")
    assert "brown fox jumps" in selectable((tmp_path / "out.pdf").read_bytes())


@needs_tesseract
def test_tiff_pages_and_pdf_pages_without_text_whichever_way_up(tmp_path):
    upright = scan().convert("L")
    bilevel = upright.point(lambda level: 255 * (level > 140), "1")
    frames = [bilevel, Image.new("1", (90, 120), 1), bilevel.transpose(Image.Transpose.ROTATE_90)]
    saved(frames[0], tmp_path / "a.tif", save_all=True, append_images=frames[1:], compression="group4")
    (tmp_path / "b.pdf").write_bytes(image_pdf(upright, SIZE))
    archive = sutura.PageArchive.build(tmp_path / "a.tif", tmp_path / "b.pdf", threads=3)
    assert [archive.text(page).splitlines() for page in range(1, 5)] == [LINES, [], LINES, LINES]
    for page, frame in enumerate([*frames, upright], 1):
        assert not unlike(archive.image(page, dpi=300), frame.convert("RGB"), reach=4)
    # Three prints of every letter, and hardly more shapes than one page has letters.
    assert archive._store.shape_count < 1.7 * len(set("".join(LINES)))


@needs_tesseract
def test_words_that_ocr_is_unsure_of_stay_pictures_and_threads_change_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("sutura._pages.scan.words.SURE", 101)
    path = saved(image := scan(text("The quick brown", y=8, x=4), (96, 24)), tmp_path / "scan.png")
    one, two = (sutura.PageArchive.build(path, path, threads=threads) for threads in (1, 2))
    assert one.__getstate__() == two.__getstate__()
    assert set(one.words(1)["font"]) == {"pictured"} and one.search("quick brown")["page"].tolist() == [1, 2]
    assert not unlike(one.image(1, dpi=300), image)


@needs_tesseract
def test_a_broken_letter_leaves_no_gap_in_its_word(tmp_path):
    image = scan(text("The quick brown fox", y=8, x=4), (110, 24))
    ImageDraw.Draw(image).line([(271, 30), (271, 80)], "white", 2)
    archive = sutura.PageArchive.build(saved(image, tmp_path / "scan.png"))
    assert [glyph.text for glyph in archive._store.fonts.glyphs].count("") == 0
    assert archive.text(1) == "The quick brown fox" and not unlike(archive.image(1, dpi=300), image, reach=4)


def test_prints_that_look_alike_are_not_swapped():
    from sutura._pages.scan.prints import Prints

    prints, shapes = Prints(), {}
    for shift, char in enumerate("l1IO0ce68538B" * 3):
        ink = np.asarray(scan(text(char, size=10, x=5 + shift / 13, y=5), (20, 20)))[..., 0] < 128
        cut = ink[ink.any(axis=1)][:, ink.any(axis=0)]
        assert shapes.setdefault(prints.add(cut, 0, 0, char)[0], char) == char


@needs_tesseract
def test_an_unknown_language_is_refused_with_the_known_ones(tmp_path):
    with pytest.raises(ValueError, match=r"no language '--psm', only .*eng.*apt install"):
        sutura.PageArchive.build(saved(scan(), tmp_path / "scan.png"), language="eng+--psm")


def test_tesseract_is_missed_only_when_a_page_needs_it(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert len(sutura.PageArchive.build(saved(Image.new("L", (50, 50), 255), tmp_path / "blank.png"))) == 1
    path = saved(scan(), tmp_path / "scan.png")
    with pytest.raises(sutura.Error, match=r"scan\.png: has no text.*apt install tesseract-ocr"):
        sutura.PageArchive.build(path)
    (tmp_path / "tesseract").write_text(
        '#!/bin/sh\n[ "$1" = stdin ] && echo No luck >&2 && exit 3\necho;echo eng'
    )
    (tmp_path / "tesseract").chmod(0o755)
    with pytest.raises(sutura.Error, match=r"scan\.png: Tesseract failed \(No luck\)"):
        sutura.PageArchive.build(path)


def test_pictures_as_people_save_them_give_the_same_page(tmp_path):
    grey = scan(text("Saved", y=8, x=4), (40, 24)).convert("L")
    levels, turned = np.asarray(grey), Image.Exif()
    turned[0x112] = 6
    paths = [
        saved(grey.convert("P"), tmp_path / "palette.png"),
        saved(Image.fromarray(levels.astype(np.uint16) * 257), tmp_path / "deep.png"),
        saved(Image.fromarray(np.stack([0 * levels, 255 - levels], axis=-1)), tmp_path / "transparent.png"),
        saved(grey.convert("CMYK"), tmp_path / "print.jpg", quality=95),
        saved(grey.transpose(Image.Transpose.ROTATE_90), tmp_path / "phone.jpg", exif=turned, quality=95),
        saved(grey.transpose(Image.Transpose.ROTATE_90), tmp_path / "turned.tif", exif=turned),
        saved(grey.resize((2 * grey.width, 2 * grey.height)), tmp_path / "fine.tif", 600),
        tmp_path / "no-resolution.dat",
    ]
    grey.save(paths[-1], "TIFF")
    archive = sutura.PageArchive.build(*paths, ocr="never")
    for page, path in enumerate(paths, 1):
        assert archive.size(page) == pytest.approx((40, 24), abs=0.3), path
        assert not unlike(archive.image(page, dpi=300), grey.convert("RGB")), path
    assert sutura.PageArchive.build(paths[0], ocr="never", dpi=150).size(1)[1] == 48


def test_faint_ink_does_not_vanish(tmp_path):
    image = scan(".86 g " + text("Pencil", font="B", y=8, x=4), (48, 24))
    archive = sutura.PageArchive.build(saved(image, tmp_path / "faint.png"), ocr="never")
    assert not unlike(archive.image(1, dpi=300), image, levels=15)


def test_a_halftone_becomes_a_grey(tmp_path):
    image = Image.new("L", (400, 300), 255)
    image.paste(200, (50, 50, 350, 250))
    archive = sutura.PageArchive.build(saved(image.convert("1"), tmp_path / "dots.png"), ocr="never")
    assert archive.image(1, dpi=300)[100:200, 100:300].mean() == pytest.approx(200, abs=20)
    assert archive._store.container.size < 3000


def test_a_dithered_photograph_is_kept_without_its_dots(tmp_path):
    image, shown = Image.new("L", (900, 700), 255), photograph(150, 100).convert("L").resize((600, 400))
    image.paste(shown, (150, 150))
    archive = sutura.PageArchive.build(saved(image.convert("1"), tmp_path / "dots.png"), ocr="never")
    assert np.abs(archive.image(1, dpi=300)[150:550, 150:750, 0] - np.asarray(shown, int)).mean() < 3
    assert archive._store.container.size < (tmp_path / "dots.png").stat().st_size / 10
