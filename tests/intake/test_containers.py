"""Containers as other programs write them."""

import struct
import zipfile
import zlib

import pandas as pd
import pytest
from layer_files import NAMES, load, said, turbines
from windcable import InputError

DEGREES = turbines().to_crs(4326).geometry


def marks(rows, form="{x},{y},0"):
    return "".join(
        f"<Placemark><name>{NAMES[row]}</name><Point><coordinates>"
        f"{form.format(x=DEGREES[row].x, y=DEGREES[row].y)}</coordinates></Point></Placemark>"
        for row in rows
    )


def links(*targets):
    return "".join(f"<NetworkLink><Link><href>{target}</href></Link></NetworkLink>" for target in targets)


def packed(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


def assert_whole(loaded, ids=NAMES):
    assert loaded.study.site.turbine_ids == tuple(ids)
    assert loaded.study.site.turbines_xy == pytest.approx(load().study.site.turbines_xy, abs=0.05)


def test_links_inside_a_kmz_are_followed_once_and_others_are_named(tmp_path):
    bodies = {
        "layers/unlinked.kml": marks([0]),
        "doc.kml": links("layers/Row%20A.kml", "../other.kml"),
        "layers/row a.kml": marks(range(3)) + links("./b.kml", "../doc.kml"),
        "layers/b.kml": marks(range(3, 6)) + links("layers\\row a.kml"),
    }
    members = {name: f"<kml><Document>{body}</Document></kml>" for name, body in bodies.items()}
    loaded = load(packed(tmp_path / "farm.kmz", members))
    assert_whole(loaded)
    assert said(loaded.study.warnings, "not followed: ../other.kml.")
    with pytest.raises(InputError, match="only links"):
        load(packed(tmp_path / "farm.kmz", {"doc.kml": members["doc.kml"]}))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("farm.kml", f'<kml><Document xsi:schemaLocation="a"><gx:x/>{marks(range(6))}</Document></kml>'),
        ("farm.kml", f"<Folder>{marks(range(6), '{x} {y} 0')}</Folder>"),
        ("farm.kmz", f"<kml>{marks(range(6), '{x},{y},')}</kml>"),
    ],
    ids=["undeclared prefixes", "spaces", "not zipped"],
)
def test_kml_that_bends_its_standard(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert_whole(load(tmp_path / name))


@pytest.mark.parametrize(
    ("encoding", "word", "spellings"),
    [
        ("GBK", "风机", ["ANSI 936", "936", "cp936\r\n", "GB2312", "Windows-936", "System", ""]),
        ("CP1251", "Турбина", ["ANSI 1251", "windows-1251", "1251"]),
        ("CP866", "Турбина", ["OEM 866"]),
        ("ISO-8859-2", "Łeba", ["88592", "ISO 88592", "ISO-8859-2", "28592"]),
        ("BIG5", "風機", ["Big5", "950"]),
        ("UTF-8", "Süd", ["65001", "utf8", "\ufeffUTF-8"]),
    ],
)
def test_any_spelling_in_a_cpg(tmp_path, encoding, word, spellings):
    path, ids = tmp_path / "farm.shp", [f"{word}{n}" for n in range(6)]
    turbines().assign(**{word[:2]: ids}).to_file(path, encoding=encoding)
    for spelling in spellings:
        path.with_suffix(".cpg").write_text(spelling, "utf-8")
        assert load(path, id_field=word[:2]).study.site.turbine_ids == tuple(ids), spelling


def test_zip_names_in_a_code_page_with_a_field_in_unicode(tmp_path):
    turbines().to_file(tmp_path / "farm.shp")
    members = {}
    for part in tmp_path.glob("farm.*"):
        name, entry = f"风机{part.suffix}", zipfile.ZipInfo(f"@@@@{part.suffix}")
        field = struct.pack("<BI", 1, zlib.crc32(name.encode("gbk"))) + name.encode()
        entry.extra = struct.pack("<HH", 0x7075, len(field)) + field
        members[entry] = part.read_bytes()
    path = packed(tmp_path / "packed.zip", members)
    path.write_bytes(path.read_bytes().replace(b"@@@@.", "风机.".encode("gbk")))
    assert_whole(load(f"{path}|layername=风机"))


def test_a_workbook_whose_parts_have_other_names(tmp_path):
    pd.DataFrame({"id": NAMES, "lon": DEGREES.x, "lat": DEGREES.y}).to_excel(tmp_path / "a.xlsx", index=False)
    with zipfile.ZipFile(tmp_path / "a.xlsx") as archive:
        members = {
            name.replace("xl/", "Book/")
            .replace("workbook.", "Main2.")
            .replace("sheet1", "Sheet 1"): archive.read(name)
            .replace(b"xl/", b"book/")
            .replace(b"workbook.xml", b"main2.xml")
            .replace(b"sheet1.xml", b"sheet%201.xml")
            for name in archive.namelist()
        }
    assert_whole(load(packed(tmp_path / "b.xlsx", members)))


@pytest.mark.parametrize(
    ("key", "formats"),
    [
        ("source", "GeoPackage, GeoJSON"),
        ("depth", "GeoTIFF, NetCDF"),
        ("climate", ".tab and .lib"),
        ("cables", "XLSX"),
    ],
)
def test_a_format_that_is_not_read_gets_the_list_of_those_that_are(tmp_path, key, formats):
    (tmp_path / "plan.xyz2").write_bytes(b"AC1032\0\0\0\1\2\3" * 9)
    with pytest.raises(InputError, match=f"plan.xyz2.* read from .*{formats}"):
        load(**{key: tmp_path / "plan.xyz2"})
