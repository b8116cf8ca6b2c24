"""A table as an XLSX workbook. Unlike CSV, it tells a spreadsheet that 007 is a name, whatever the locale."""

import io
import re
import zipfile
from collections.abc import Sequence
from datetime import datetime, timedelta
from xml.sax.saxutils import escape

from ...models.errors import InputError
from ..terminal import printable

_MOST_ROWS = 1_048_576
_DAY_ZERO = datetime(1899, 12, 30)
# A spreadsheet reads _x0041_ as A.
_CODE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN, _ROLES = f"{_SCHEMAS}/spreadsheetml/2006/main", f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_SHEET = "xl/worksheets/sheet1.xml"
_FRAME = {
    "[Content_Types].xml": f"""<Types xmlns="{_SCHEMAS}/package/2006/content-types">
        <Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
        <Override PartName="/xl/workbook.xml" ContentType="{_TYPE}.sheet.main+xml"/>
        <Override PartName="/xl/styles.xml" ContentType="{_TYPE}.styles+xml"/>
        <Override PartName="/{_SHEET}" ContentType="{_TYPE}.worksheet+xml"/></Types>""",
    "_rels/.rels": f"""<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">
        <Relationship Id="rId1" Type="{_ROLES}/officeDocument" Target="xl/workbook.xml"/></Relationships>""",
    "xl/_rels/workbook.xml.rels": f"""<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">
        <Relationship Id="rId1" Type="{_ROLES}/worksheet" Target="worksheets/sheet1.xml"/>
        <Relationship Id="rId2" Type="{_ROLES}/styles" Target="styles.xml"/></Relationships>""",
    "xl/workbook.xml": f"""<workbook xmlns="{_MAIN}" xmlns:r="{_ROLES}">
        <sheets><sheet name="Schedule" sheetId="1" r:id="rId1"/></sheets></workbook>""",
    # Style 1 has the format 22: date and time, as is usual where the reader lives.
    "xl/styles.xml": f"""<styleSheet xmlns="{_MAIN}">
        <fonts><font><sz val="11"/><name val="Calibri"/></font></fonts>
        <fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
        <borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs>
        <cellXfs><xf xfId="0"/><xf xfId="0" numFmtId="22" applyNumberFormat="1"/></cellXfs>
        <cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>""",
}


def xlsx_bytes(rows: Sequence[Sequence[object]]) -> bytes:
    if len(rows) > _MOST_ROWS:
        raise InputError(f"a workbook holds at most {_MOST_ROWS:,} rows; write the table as CSV")
    data = "".join(f"<row>{''.join(map(_cell, row))}</row>" for row in rows)
    sheet = f'<worksheet xmlns="{_MAIN}"><sheetFormatPr defaultColWidth="16" defaultRowHeight="15"/>'
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (_FRAME | {_SHEET: f"{sheet}<sheetData>{data}</sheetData></worksheet>"}).items():
            archive.writestr(name, content)
    return packed.getvalue()


def _cell(value: object) -> str:
    if isinstance(value, str) and value:
        text = escape(_CODE.sub("_x005F_", printable(value)))
        return f'<c t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    if isinstance(value, datetime):
        return f'<c s="1"><v>{(value - _DAY_ZERO) / timedelta(days=1)}</v></c>'
    return f"<c><v>{value}</v></c>" if isinstance(value, int | float) else "<c/>"
