"""Small PNML texts for the tests of the XML front ends."""

from rpnx.frontends.loading import load
from tests.needs import ROOT

PAPER = ROOT / "examples" / "paper"


def label(tag, text):
    return f"<{tag}><text>{text}</text></{tag}>"


def net(body, attributes='id="n"'):
    return f"<pnml>\n<net {attributes}>\n{body}\n</net>\n</pnml>\n"


def pair(place="", transition="", arc="", arc_attributes=""):
    """A marked place on line 3, a transition on line 4 and an arc between them on line 5, each with these labels."""
    marking = "" if "arking" in place else label("initialMarking", 1)
    return net(
        f'<place id="p">{marking}{place}</place>\n<transition id="t">{transition}</transition>\n'
        f'<arc id="a" source="p" target="t" {arc_attributes}>{arc}</arc>'
    )


def rule(*parts, attributes='type="rule"'):
    nets = "".join(f'<net nettype="{nettype}"><page>{body}</page></net>\n' for nettype, body in parts)
    return f"<pnml {attributes}>\n{nets}</pnml>\n"


def saved(folder, text, name="net.pnml"):
    path = folder / name
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def loaded(folder, text, **options):
    return load([saved(folder, text)], **options)
