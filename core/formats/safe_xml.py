"""XML without document types, so that no entity is ever expanded."""

import re
from xml.etree.ElementTree import Element, TreeBuilder  # nosec B405  # it only builds the tree
from xml.parsers import expat

from ..errors import InputError
from ..limits import MAX_XML_BYTES, MAX_XML_NESTING
from .decoding import check_size, decode


def parse_xml(data: bytes, name: str, namespaces: bool = True) -> Element:
    """Return the root element. Tags are spelled `{namespace}tag`, as in ElementTree.

    Without `namespaces` they stay as written, and a prefix need not be declared.
    """
    check_size(len(data), MAX_XML_BYTES, name)
    declared = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)", data[:300])
    # Decoded here because expat knows no multi-byte code page.
    text, _ = decode(data, name, declared[1].decode() if declared else None)
    builder, depth = TreeBuilder(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > MAX_XML_NESTING:
            raise InputError(f"{name} nests more than {MAX_XML_NESTING} elements deep. Export it again.")
        builder.start(_qualified(tag), {_qualified(key): value for key, value in attributes.items()})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(_qualified(tag))

    def refuse(*_: object) -> None:
        raise InputError(f"{name} has a <!DOCTYPE>, which can define entities and is not read. Remove it.")

    parser = expat.ParserCreate("utf-8", "}" if namespaces else None)
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.StartDoctypeDeclHandler = refuse
    try:
        parser.Parse(text.lstrip().encode("utf-8", "replace"), True)
    except expat.ExpatError as error:
        raise InputError(f"{name} is not well-formed XML ({error}). Export it again.") from None
    return builder.close()


def _qualified(name: str) -> str:
    return "{" + name if "}" in name else name


def descendants(element: Element, tag: str) -> list[Element]:
    """Return the elements of this name, in any namespace and letter case."""
    tag = tag.lower()
    return [e for e in element.iter() if e.tag.rpartition("}")[2].lower() == tag]


def attribute(element: Element, name: str) -> str:
    """Return an attribute in any namespace and letter case, or an empty text where there is none."""
    name = name.lower()
    return next((v.strip() for k, v in element.items() if k.rpartition("}")[2].lower() == name), "")
