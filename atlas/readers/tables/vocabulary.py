"""What a column heading or a title means, in English or Arabic."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from atlas.sheets.words import MONTH_NUMBERS, YEAR_WORDS, key, lookup, tokens
from atlas.stations.units import is_unit, parse_unit

ROLES = lookup(
    {
        "station": "station|site|stn|location|المحطة|الموقع",
        "code": "code|station code|station id|site id|site code|رمز المحطة",
        "name": "name|station name|site name|town|city|place|governorate|station location|"
        "اسم المحطة|الاسم|المدينة|البلدة|المحافظة|موقع المحطة",
        "name_ar": "name ar|arabic name",
        "id": "id|no|number|station number|رقم المحطة|الرقم",
        "lat": "lat|latitude|latitud|latitudine|breite|breitengrad|geogr breite|خط العرض|دائرة العرض",
        "lon": "lon|long|lng|longitude|longitud|longitudine|länge|längengrad|geogr länge|خط الطول",
        "x": "x|easting|east|pal x|x coordinate|x coord|الإحداثي السيني|شرقي|س",
        "y": "y|northing|north|pal y|y coordinate|y coord|الإحداثي الصادي|شمالي|ص",
        "elevation": "elevation|elev|altitude|alt|altitud|altitudine|höhe|z|masl|"
        "height above sea level|الارتفاع|الارتفاع عن سطح البحر",
        "height": "height|anemometer height|sensor height|mast height|measurement height|"
        "ارتفاع المقياس|ارتفاع القياس",
        "date": "date|datetime|date time|timestamp|time stamp|datum|fecha|year month|التاريخ",
        "time": "time|الوقت|الزمن",
        "year": "year|yr|yyyy|السنة|العام",
        "month": "month|mon|mo|monat|mois|mese|mes|الشهر|الأشهر",
        "day": "day|dy|day of month|اليوم",
        "day_of_year": "doy|day of year",
        "hour": "hour|hr|الساعة",
        "minute": "minute|الدقيقة",
        "variable": "variable|element|parameter|indicator|العنصر|المتغير|المؤشر",
        "unit": "unit|units|الوحدة",
        "value": "value|values|reading|القيمة",
        "source": "source|المصدر",
        "period": "period|الفترة",
        "years": "years|عدد السنوات",
        "error": "error|standard error",
        "ignore": "ignore|skip|estimated|notes|note|comment|comments|remarks|fid|ملاحظات",
    }
)
NAMING = ("station", "name", "code")
_FILLERS = set(
    tokens("mean average avg ave monthly daily hourly air total amount of the at in sum observed "
           "measured and for متوسط معدل شهري يومي شهرية يومية هواء مجموع كمية كميات على ارتفاع")
)  # fmt: skip
_SPELLINGS = {
    "ghi": "ghi|global|global radiation|global horizontal irradiance|global horizontal irradiation|"
    "global horizontal radiation|global solar radiation|global irradiance|global irradiation|"
    "solar radiation|radiation|insolation|solar irradiance|irradiance|irradiation|solar|grad|"
    "allsky sfc sw dwn|الإشعاع|الإشعاع الشمسي|الإشعاع الكلي|الإشعاع الشمسي الكلي",
    "dhi": "dhi|diffuse|diffuse radiation|diffuse horizontal irradiance|diffuse irradiance|"
    "diffuse horizontal irradiation|diffuse solar radiation|الإشعاع المنتشر",
    "dni": "dni|direct normal|direct normal irradiance|direct normal irradiation|beam normal|"
    "direct normal radiation|الإشعاع المباشر العمودي",
    "sunshine": "sunshine|sunshine duration|sunshine hours|sun hours|sun|ssd|bright sunshine|"
    "سطوع الشمس|ساعات سطوع الشمس|السطوع|ساعات السطوع|مدة سطوع الشمس|السطوع الشمسي|"
    "عدد ساعات سطوع الشمس",
    "temperature": "temperature|temperatures|temp|t|tmean|tavg|tair|dry bulb|dry bulb temperature|"
    "الحرارة|درجة الحرارة|درجات الحرارة",
    "temperature_min": "temperature min|temperature minimum|temp min|t min|tmin|tn|mintemp|"
    "الحرارة الصغرى|درجة الحرارة الصغرى|درجات الحرارة الصغرى|درجة الحرارة الدنيا",
    "temperature_max": "temperature max|temperature maximum|temp max|t max|tmax|tx|maxtemp|"
    "الحرارة العظمى|درجة الحرارة العظمى|درجات الحرارة العظمى",
    "humidity": "humidity|relative humidity|rh|rhum|rel humidity|الرطوبة|الرطوبة النسبية",
    "rain": "rain|rainfall|precipitation|precip|prcp|rainfall quantity|المطر|الأمطار|الهطول",
    "wind_speed": "wind speed|windspeed|wind|ws|wspd|speed|wind velocity|سرعة الرياح|الرياح",
    "wind_direction": "wind direction|winddirection|wind dir|dir|direction|wd|wdir|prevailing wind direction|"
    "اتجاه الرياح|الاتجاه",
    "wind_epf": "wind epf|epf|energy pattern factor",
}
VARIABLE_WORDS = {frozenset(text.split()): name for text, name in lookup(_SPELLINGS).items()}
# In a title, these show that it is about something else.
_OTHER_MATTERS = set(
    tokens("gust gusts dew soil water sea absolute highest lowest extreme days pressure evaporation "
           "anomaly range deviation max maximum min minimum tilted wet net uv power direct run "
           "ندى تربة مطلقة ضغط تبخر أيام هبات عظمى صغرى قصوى")
)  # fmt: skip
_TOO_VAGUE_FOR_A_TITLE = {"t", "sun", "solar", "global", "speed", "direction", "tn", "tx", "اتجاه"}
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_ROLE_UNITS = {
    "m",
    "km",
    "ft",
    "feet",
    "deg",
    "degrees",
    "°",
    "n",
    "e",
    "dd",
    "dms",
    "utc",
    "local",
    "م",
    "كم",
}
METRES = ("m", "م", "متر")


@dataclass(frozen=True)
class Heading:
    """`role` is one of ROLES, or 'data' (a variable), 'months' (one month, perhaps of a
    variable), 'annual', or '' for a heading that means nothing known."""

    text: str
    role: str = ""
    variable: str = ""
    unit: str = ""
    height: float | None = None
    month: int = 0


def _without_height(words: tuple[str, ...]) -> tuple[tuple[str, ...], float | None]:
    for index, word in enumerate(words):
        if word[0].isdigit():
            stated = words[index + 1 : index + 2] in [(unit,) for unit in METRES]
            # A bare small number counts sensors more often than metres.
            if stated or float(word) >= 10:
                return words[:index] + words[index + 1 + stated :], float(word)
    return words, None


def _variable(text: str, words: tuple[str, ...]) -> Heading | None:
    """A variable's name, then perhaps a height and a unit without brackets."""
    for cut in range(len(words), max(len(words) - 6, 0), -1):
        name, height = _without_height(words[:cut])
        variable = VARIABLE_WORDS.get(frozenset(name) - _FILLERS)
        unit = " ".join(words[cut:])
        if variable and (not unit or parse_unit(unit, variable)):
            wind = variable.startswith("wind")
            if wind or height is None or height <= 10:
                return Heading(text, "data", variable, unit, height if wind else None)
    return None


@lru_cache(maxsize=65536)
def heading(text: str) -> Heading:
    bracketed = _BRACKETS.findall(text)
    words = tokens(_BRACKETS.sub(" ", text))
    if " ".join(words) in MONTH_NUMBERS:
        unit = " ".join(inside for inside in bracketed if is_unit(inside) and not inside.isdigit())
        return Heading(text, "months", unit=unit, month=MONTH_NUMBERS[" ".join(words)])
    for cut in (len(words), len(words) - 1):
        if (role := ROLES.get(" ".join(words[:cut]))) and set(words[cut:]) <= _ROLE_UNITS:
            return Heading(text, role, unit=" ".join((*words[cut:], *bracketed)))
    if " ".join(words) in YEAR_WORDS:
        return Heading(text, "annual")
    if found := _variable(text, tokens(text)):
        return found
    if bracketed and (found := _variable(text, words)):
        return replace(found, unit=" ".join(bracketed))
    for month, rest in ((words[-1:], words[:-1]), (words[:1], words[1:])):
        if month and month[0] in MONTH_NUMBERS and (found := _variable(text, rest)):
            return replace(found, role="months", month=MONTH_NUMBERS[month[0]])
    # Bilingual tables put both languages in one cell.
    halves = re.findall(r"[A-Za-z][^\u0600-\u06ff]*|[\u0600-\u06ff][^A-Za-z]*", text)
    if len(halves) == 2 and (meanings := [heading(half) for half in halves])[0].role:
        same = len({(item.role, item.variable, item.month) for item in meanings}) == 1
        if same:
            return replace(meanings[0], text=text, unit=meanings[0].unit or meanings[1].unit)
    return Heading(text)


def stated_unit(text: str, variable: str) -> str:
    """A unit of this variable that stands anywhere in a title."""
    for inside in _BRACKETS.findall(text):
        if parse_unit(inside, variable):
            return str(inside)
    words = tokens(text)
    for size in range(5, 0, -1):
        for start in range(len(words) - size + 1):
            unit = " ".join(words[start : start + size])
            also_a_word = unit in ("in", "min") or (len(unit) == 1 and unit != "%")
            if not also_a_word and parse_unit(unit, variable):
                return unit
    return ""


def title_meaning(text: str) -> Heading | None:
    """The one variable that a title, a sheet's name or a file's name is about."""
    words = set(tokens(text))
    matches = [
        phrase
        for phrase in VARIABLE_WORDS
        if phrase <= words and not phrase <= _TOO_VAGUE_FOR_A_TITLE
    ]
    longest = [phrase for phrase in matches if not any(phrase < other for other in matches)]
    variables = {VARIABLE_WORDS[phrase] for phrase in longest}
    if len(variables) != 1 or (words - frozenset().union(*longest)) & _OTHER_MATTERS:
        return None
    variable = variables.pop()
    height = re.search(r"(?<![\d.])(\d+(?:\.\d+)?) (?:m|م|متر)(?! s\b| ث)\b", key(text))
    metres = float(height[1]) if height and variable.startswith("wind") else None
    return Heading(text, "data", variable, stated_unit(text, variable), metres)
