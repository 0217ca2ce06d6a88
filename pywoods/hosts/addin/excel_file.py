"""pywoods.xlam, from the installed xlwings' template and the sources in addin/excel."""

import re
import zipfile
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.sax.saxutils import quoteattr

from pyopenvba import ExcelFile

from pywoods.errors import OutputError
from pywoods.hosts.addin.sources import source, xlwings_folder, zipped
from pywoods.hosts.buttons import BUTTONS
from pywoods.hosts.functions import FUNCTIONS, Function

ENTRY = "pywoods.hosts.excel.entry"
# All of xlwings' VBA that is kept, after its declarations: what loads the DLL and starts COM.
_KEPT = ("Private Sub XLPyLoadDLL", "Function XLPy", "Function ParentFolder")


def _found(pattern: str, text: str) -> str:
    matches = re.findall(pattern, text, re.DOTALL | re.MULTILINE)
    if len(matches) != 1:
        raise OutputError(
            "The installed xlwings is not the one that the add-in is made for. "
            "Install pywoods again, which puts that right."
        )
    return str(matches[0])


def _xlwings_module(stock: str) -> str:
    stock = stock.replace("\r\n", "\n")
    declarations = _found(r"\A.*?^Public Const XLWINGS_VERSION[^\n]*\n", stock)
    kept = [_found(rf"^{start}\(.*?^End (?:Sub|Function)\n", stock) for start in _KEPT]
    return "\n".join([declarations + "Option Private Module\n", *kept, source("excel/launch.bas")])


def _text(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _wrapper(function: Function) -> str:
    """As xlwings writes it, but with no workbook: xlwings would look in that for code."""
    name = function.name
    parameters = ", ".join("Optional " * a.optional + a.name for a in function.arguments)
    arguments = ", ".join(a.name for a in function.arguments)
    return f"""Public Function {name}({parameters})
#If Mac Then
    {name} = "pywoods: Excel for Mac has the buttons, but not the formulas."
#Else
    On Error GoTo failed
    {name} = XLPy.CallUDF("{ENTRY}", "{name}", Array({arguments}), Nothing, Application.Caller)
    Exit Function
failed:
    {name} = Left$("pywoods: " & Err.Description, 255)
#End If
End Function
"""


def _description(function: Function) -> str:
    helps = ", _\n        ".join(_text(a.help) for a in function.arguments)
    return (
        f'    Application.MacroOptions Macro:="\'" & ThisWorkbook.Name & "\'!{function.name}", _\n'
        f'        Description:={_text(function.help)}, Category:="pywoods", _\n'
        f"        ArgumentDescriptions:=Array({helps})"
    )


def _ribbon() -> str:
    lines = []
    for group, members in groupby(BUTTONS.items(), key=lambda item: item[1].group):
        lines.append(f'        <group id="pywoods{group}" label="{group}">')
        for name, button in members:
            label = quoteattr(button.label)
            lines.append(
                f'          <button id="{name}" label={label} size="large" '
                f'imageMso="{button.icon}" screentip={label} supertip={quoteattr(button.tip)} '
                'onAction="Buttons.PressButton"/>'
            )
        lines.append("        </group>")
    return source("excel/ribbon.xml", groups="\n".join(lines))


def _modules() -> dict[str, str]:
    cases = (
        f'        Case "{name}": ButtonCode = "import {ENTRY} as entry; entry.press(\'{name}\')"'
        for name in BUTTONS
    )
    return {
        "Buttons": source("excel/Buttons.bas", cases="\n".join(cases)),
        "Formulas": source(
            "excel/Formulas.bas",
            functions="\n".join(map(_wrapper, FUNCTIONS.values())),
            descriptions="\n".join(map(_description, FUNCTIONS.values())),
        ),
    }


def build_xlam() -> bytes:
    def crlf(text: str) -> str:
        return text.replace("\r\n", "\n").replace("\n", "\r\n")

    with TemporaryDirectory() as folder:
        draft = Path(folder) / "pywoods.xlam"
        with ExcelFile(xlwings_folder() / "quickstart_addin_ribbon.xlam") as book:
            book.set_module("xlwings", crlf(_xlwings_module(book.get_module("xlwings"))))
            opening = book.get_module("ThisWorkbook") + source("excel/ThisWorkbook.cls")
            book.set_module("ThisWorkbook", crlf(opening))
            for name in ("RibbonMyAddin", "Dictionary"):
                book.vba_project().delete_module(name)
            for name, text in _modules().items():
                book.vba_project().add_module(name, crlf(text))
            book.save(draft)
        with zipfile.ZipFile(draft) as package:
            parts = {name: package.read(name) for name in package.namelist()}
    parts["customUI/customUI.xml"] = _ribbon().encode()
    return zipped(parts)
