"""TMY3: a line about the station, a line of headings, then the hours."""

from atlas.readers.formats.typical_years.hours import header_place, read_fields
from atlas.readers.source import Source
from atlas.sheets.cells import make_sheet
from atlas.sheets.words import key
from atlas.stations.series import Reading

TMY3_HEADINGS = {
    "ghi": "GHI (", "dni": "DNI (", "dhi": "DHI (", "temperature": "Dry-bulb (",
    "humidity": "RHum (", "wind_direction": "Wdir (", "wind_speed": "Wspd (",
}  # fmt: skip


def read_tmy3(source: Source) -> Reading | None:
    if len(source.head) < 2 or not key(source.head[1][:40]).startswith("date mm dd yyyy time"):
        return None
    sheet = source.sheets[0]
    header, names = sheet.text(0), sheet.text(1)
    place = header_place(source, header[1], header[4:7])  # the time zone comes first
    columns = {
        variable: index
        for variable, start in TMY3_HEADINGS.items()
        for index, name in enumerate(names)
        if name.startswith(start)
    }

    def cells(row: int) -> list[str]:
        texts = sheet.text(row)
        month, day, *_ = (*texts[0].split("/"), "")
        return [month, day, texts[1].split(":")[0], *(texts[index] for index in columns.values())]

    rows = ((sheet.lines[row], cells(row)) for row in range(2, len(sheet.codes)))
    return read_fields(
        source, place, make_sheet(source.path, "", rows, ","), dict.fromkeys(columns, 9999), "TMY3"
    )
