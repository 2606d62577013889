import random
from xml.etree import ElementTree

import pytest
from windcable.errors import InputError
from windcable.formats.safe_xml import parse_xml


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_are_never_expanded(encoding):
    with pytest.raises(InputError, match="DOCTYPE"):
        parse_xml('<!DOCTYPE a [<!ENTITY b "text">]><a>&b;</a>'.encode(encoding), "a.xml")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"<a>" * 101 + b"</a>" * 101, "more than 100"),
        (b"<a>&b;</a>", "not well-formed"),
        (b"", "not well-formed"),
        (b'<?xml version="1.0" encoding="none"?><a>\xff</a>', "Save it as UTF-8"),
    ],
)
def test_faults_are_named(data, message):
    with pytest.raises(InputError, match=message):
        parse_xml(data, "a.xml")


def test_random_trees_read_back_in_their_declared_encoding():
    rng = random.Random(5)
    for _ in range(100):
        elements = [ElementTree.Element("{urn:test}root")]
        for _ in range(10):
            text = "".join(rng.choices("a <&\"'é风机", k=4))
            tag = rng.choice(["plain", "{urn:test}named"])
            elements.append(ElementTree.SubElement(rng.choice(elements), tag, {tag: text}))
            elements[-1].text = text
        data = ElementTree.tostring(elements[0], rng.choice(["utf-8", "utf-16", "gbk", "iso-8859-1"]))
        assert ElementTree.tostring(parse_xml(data, "a.xml")) == ElementTree.tostring(elements[0])
