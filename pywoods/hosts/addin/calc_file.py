"""pywoods.oxt, from the sources in addin/calc."""

from xml.sax.saxutils import escape

from pywoods.hosts.addin.sources import SOURCES, source, zipped
from pywoods.hosts.buttons import BUTTONS
from pywoods.hosts.functions import FUNCTIONS
from pywoods.version import __version__


def _node(name: str, inner: str = "", **properties: str) -> str:
    values = "".join(
        f'<prop oor:name="{key}"><value>{escape(value)}</value></prop>'
        for key, value in properties.items()
    )
    return f'<node oor:name="{name}" oor:op="replace">{values}{inner}</node>\n'


def _group(name: str, inner: str) -> str:
    return f'<node oor:name="{name}">\n{inner}</node>'


def _settings(name: str, inner: str) -> str:
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<oor:component-data '
        f'xmlns:oor="http://openoffice.org/2001/registry" oor:name="{name}" '
        f'oor:package="org.openoffice.Office">{inner}</oor:component-data>\n'
    )


def _parameter(name: str) -> str:
    """IDL allows no underscore in such a name, and keeps some plain words for itself."""
    return name.replace("_", "") + "Range"


def _types() -> str:
    """LibreOffice reads a type library as text too, so no tool of its own is needed here."""
    methods = "".join(
        f"  sequence< sequence< any > > {name.lower()}("
        + ", ".join(f"[in] any {_parameter(a.name)}" for a in function.arguments)
        + ");\n"
        for name, function in FUNCTIONS.items()
    )
    return f"module org {{ module pywoods {{ interface XFunctions {{\n{methods}}}; }}; }};\n"


def _functions() -> str:
    nodes = ""
    for name, function in FUNCTIONS.items():
        arguments = (
            _node(_parameter(a.name), DisplayName=a.name, Description=a.help)
            for a in function.arguments
        )
        nodes += _node(
            name.lower(),
            _group("Parameters", "".join(arguments)),
            DisplayName=name,
            Description=function.help,
            Category="Add-In",
        )
    service = _node("org.pywoods.Functions", _group("AddInFunctions", nodes))
    return _settings("CalcAddIns", _group("AddInInfo", service))


def _menu() -> str:
    items: list[dict[str, str]] = []
    group = next(iter(BUTTONS.values())).group
    for name, button in BUTTONS.items():
        if button.group != group:
            items.append({"URL": "private:separator"})
        items.append({"URL": f"service:org.pywoods.Buttons?{name}", "Title": button.label})
        group = button.group
    submenu = "".join(_node(f"m{number:02}", **item) for number, item in enumerate(items))
    menu = _node(
        "org.pywoods",
        _group("Submenu", submenu),
        Title="pywoods",
        Context="com.sun.star.sheet.SpreadsheetDocument",
    )
    return _settings("Addons", _group("AddonUI", _group("OfficeMenuBar", menu)))


def build_oxt() -> bytes:
    files = (path for path in (SOURCES / "calc").rglob("*") if path.suffix in (".py", ".xml"))
    names = [path.relative_to(SOURCES / "calc").as_posix() for path in files]
    parts = {name: source(f"calc/{name}", version=__version__) for name in names}
    parts |= {"types.idl": _types(), "functions.xcu": _functions(), "menu.xcu": _menu()}
    return zipped({name: text.encode() for name, text in parts.items()})
