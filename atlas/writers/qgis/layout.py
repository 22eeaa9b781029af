"""The print layout: one A4 page that follows whichever layers are switched on."""

from xml.etree.ElementTree import Element

from atlas.layers.style import round_step
from atlas.writers.qgis.xml import add

# QGIS's numbers for the kinds of item.
PAGE, MAP, PICTURE, LABEL, LEGEND, SCALE_BAR = 65638, 65639, 65640, 65641, 65642, 65646
MAP_ID = "{00000000-0000-0000-0000-000000000001}"
LEFT, TOP, WIDTH, HEIGHT = 10, 24, 190, 205  # of the map, in mm


def _item(parent: Element, kind: int, box: tuple[float, ...], **attributes: object) -> Element:
    x, y, width, height = box
    place = {
        "position": f"{x},{y},mm",
        "positionOnPage": f"{x},{y},mm",
        "size": f"{width},{height},mm",
    }
    common = {"visibility": 1, "zValue": len(parent), "background": "false", "frame": "false"}
    return add(parent, "LayoutItem", type=kind, **place | common | attributes)


def _font(size: float, weight: int = 50) -> str:
    return f"DejaVu Sans,{size},-1,5,{weight},0,0,0,0,0"


def _label(layout: Element, text: str, box: tuple[float, ...], font: str, rtl: bool) -> None:
    # QGIS would evaluate what stands between [% and %].
    inert = text.replace("[%", "[\u2060%").replace("$CURRENT_DATE", "$\u2060CURRENT_DATE")
    label = _item(
        layout, LABEL, box, labelText=inert, htmlState=0, halign=2 if rtl else 1, valign=32
    )
    add(label, "LabelFont", description=font)


def add_layout(
    root: Element, title: str, credits: list[str], extent: tuple[float, ...], km: str, rtl: bool
) -> None:
    layout = add(add(root, "Layouts"), "Layout", name="Atlas", units="mm", printResolution=300)
    _item(add(layout, "PageCollection"), PAGE, (0, 0, 210, 297), background="true")
    west, south, east, north = extent
    scale = max((east - west) / WIDTH, (north - south) / HEIGHT)
    x, y = (west + east) / 2, (south + north) / 2
    frame = _item(
        layout,
        MAP,
        (LEFT, TOP, WIDTH, HEIGHT),
        uuid=MAP_ID,
        id="map",
        frame="true",
        keepLayerSet="false",
        outlineWidthM="0.25,mm",
    )
    half_x, half_y = scale * WIDTH / 2, scale * HEIGHT / 2
    add(frame, "Extent", xmin=x - half_x, xmax=x + half_x, ymin=y - half_y, ymax=y + half_y)
    _label(layout, title, (LEFT, 10, WIDTH, 12), _font(18, 75), rtl)
    _label(layout, "\n".join(credits), (LEFT, 277, WIDTH, 17), _font(5.5), rtl)

    legend = _item(
        layout,
        LEGEND,
        (LEFT, TOP + HEIGHT + 1, WIDTH, 45),
        map_uuid=MAP_ID,
        legendFilterByMap=1,
        columnCount=3,
        splitLayer=0,
        resizeToContents=0,
        symbolWidth=6,
        symbolHeight=3.2,
        boxSpace=1,
        columnSpace=5,
        rasterBorder=1,
        rasterBorderWidth=0,
    )
    styles = add(legend, "styles")
    for name, size in (("group", 7.5), ("subgroup", 7.5), ("symbol", 7), ("symbolLabel", 7)):
        style = add(
            styles, "style", name=name, marginTop=0.8, marginLeft=2 * (name == "symbolLabel")
        )
        add(style, "styleFont", description=_font(size, 75 if "group" in name else 50))

    segment = round_step(12 * scale / 1000)
    bar = _item(
        layout,
        SCALE_BAR,
        (LEFT + WIDTH - 2 * segment * 1000 / scale - 16, TOP + HEIGHT - 13, 50, 11),
        mapUuid=MAP_ID,
        style="Single Box",
        unitType="km",
        unitLabel=km,
        numUnitsPerSegment=segment,
        numSegments=2,
        numSegmentsLeft=0,
        numMapUnitsPerScaleBarUnit=1,
        height=1.5,
        labelBarSpace=1.5,
        segmentMillimeters=segment * 1000 / scale,
    )
    add(
        bar,
        "text-style",
        fontFamily="DejaVu Sans",
        fontSize=7,
        fontWeight=50,
        textColor="0,0,0,255",
        textOpacity=1,
    )
    arrow = ":/images/north_arrows/layout_default_north_arrow.svg"
    _item(
        layout,
        PICTURE,
        (LEFT + 4, TOP + 4, 9, 12),
        file=arrow,
        mapUuid=MAP_ID,
        mode=0,
        resizeMode=0,
        northMode=1,
    )
