"""Writes sheets of rows as each kind of workbook. A text that starts with # is an error, and a dict is a sparse row."""

import datetime
import io
import struct
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import xlwt


def cells(rows):
    """Rows may also be given as a dict from their index."""
    for line, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
        for column, value in row.items() if isinstance(row, dict) else enumerate(row):
            if value is not None:
                yield line, column, value


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def rewritten(data, member, change):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    return zipped({**members, member: change(members[member].decode())})


def xlsx(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for line, column, value in cells(rows):
            sheet.cell(line + 1, column + 1, value)
    book.save(file)
    return file.getvalue()


def xls(**sheets):
    book, file, day = xlwt.Workbook(), io.BytesIO(), xlwt.easyxf(num_format_str="dd/mm/yyyy")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for line, column, value in cells(rows):
            if str(value).startswith("#"):
                sheet.row(line).set_cell_error(column, 0x2A)
            else:
                sheet.write(line, column, value, *[day] * isinstance(value, datetime.date))
    book.save(file)
    return file.getvalue()


def ods(**sheets):
    def cell(value):
        if isinstance(value, datetime.date):
            return f'<t:table-cell o:value-type="date" o:date-value="{value.isoformat()}"><x:p>…</x:p></t:table-cell>'
        if not isinstance(value, str):
            return f'<t:table-cell o:value-type="float" o:value="{value!r}"/>'
        formula = ' t:formula="of:=NA()" o:string-value=""' * value.startswith("#")
        return f'<t:table-cell o:value-type="string"{formula}><x:p>{escape(value)}</x:p></t:table-cell>'

    def table(name, rows):
        parts, at, beside = [f'<t:table t:name="{name}"><t:table-row>'], 0, 0
        for line, column, value in cells(rows):
            if line > at:
                gap = f'<t:table-row t:number-rows-repeated="{line - at - 1}"/>' * (line > at + 1)
                parts.append(f"</t:table-row>{gap}<t:table-row>")
                at, beside = line, 0
            parts.append(f'<t:table-cell t:number-columns-repeated="{column - beside}"/>' * (column > beside))
            parts.append(cell(value))
            beside = column + 1
        return "".join([*parts, "</t:table-row></t:table>"])

    kinds = {"o": "office", "t": "table", "x": "text"}
    spaces = " ".join(f'xmlns:{p}="urn:oasis:names:tc:opendocument:xmlns:{kind}:1.0"' for p, kind in kinds.items())
    body = "".join(table(name, rows) for name, rows in sheets.items())
    content = (
        f"<o:document-content {spaces}><o:body><o:spreadsheet>{body}</o:spreadsheet></o:body></o:document-content>"
    )
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def xlsb(**sheets):
    """A sheet of None is a chart. Each record here is shorter than 128 bytes."""

    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def cell(column, value):
        if isinstance(value, datetime.date):
            return record(
                5, struct.pack("<IId", column, 1, value.toordinal() - datetime.date(1899, 12, 30).toordinal())
            )
        if not isinstance(value, str):
            return record(5, struct.pack("<IId", column, 0, value))
        start = struct.pack("<II", column, 0)
        return record(3, start + b"\x2a") if value.startswith("#") else record(6, start + text(value))

    members, listing, links = {}, b"", ""
    for number, (name, rows) in enumerate(sheets.items()):
        kind = "chartsheet" if rows is None else "worksheet"
        data = b"".join(record(0, struct.pack("<I13x", r)) + cell(c, value) for r, c, value in cells(rows or ()))
        data = b"" if rows is None else record(148, bytes(16)) + record(145) + data + record(146)
        members[f"xl/{kind}s/{number}.bin"] = record(129) + data + record(130)
        listing += record(156, struct.pack("<II", 0, number) + text(f"r{number}") + text(name))
        links += f'<Relationship Id="r{number}" Type="relationships/{kind}" Target="{kind}s/{number}.bin"/>'
    styles = record(617, struct.pack("<I", 2)) + b"".join(record(47, struct.pack("<HH12x", 0, f)) for f in (0, 14))
    members["xl/styles.bin"] = styles + record(618)
    members["xl/workbook.bin"] = record(131) + record(143) + listing + record(144) + record(157) + record(132)
    members["xl/_rels/workbook.bin.rels"] = f"<Relationships>{links}</Relationships>"
    return zipped(members)


KINDS = [xlsx, xls, ods, xlsb]
