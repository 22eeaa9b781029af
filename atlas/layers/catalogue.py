"""Every layer, in the order of the atlas. One entry here reaches every output."""

import difflib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

from atlas.arrays import Array
from atlas.config import Settings
from atlas.errors import InputError
from atlas.layers import formulas, sun
from atlas.layers.climate import Climate

ANNUAL_SHEET_FROM_M = 100
ARABIC_UNITS = {
    "kWh/m²/day": "كيلوواط ساعة/م²/يوم",
    "kWh/kWp/day": "كيلوواط ساعة/كيلوواط ذروة/يوم",
    "°C": "درجة مئوية",
    "m/s": "م/ث",
    "W/m²": "واط/م²",
    "degrees": "درجة",
    "class": "فئة",
    "%": "٪",
    "h/day": "ساعة/يوم",
    "mm": "مم",
}


@dataclass(frozen=True)
class Layer:
    """`needs` are the inputs that stations must supply, the main one first; `uses` are those
    that improve the layer if they do. `seasonal_maps` asks for a sheet in every season.
    `model_error` gives, from the values, the formula's own standard error."""

    name: str
    title: str = field(compare=False)
    title_ar: str = field(compare=False)
    unit: str
    theme: Literal["solar", "wind", "climate"]
    ramp: str
    formula: Callable[[Climate], Array] = field(compare=False)
    needs: tuple[str, ...]
    uses: tuple[str, ...] = ()
    decimals: int = 2
    seasonal_maps: bool = False
    kind: Literal["continuous", "class", "direction"] = "continuous"
    min_coverage: float = 1.0
    needs_whole_year: bool = False
    model_error: Callable[[Climate, Array], Array] | None = field(default=None, compare=False)

    def heading(self, lang: str) -> str:
        return self.title_ar if lang == "ar" else self.title

    def unit_label(self, lang: str) -> str:
        return ARABIC_UNITS.get(self.unit, self.unit) if lang == "ar" else self.unit

    @property
    def ascii_unit(self) -> str:
        return self.unit.replace("²", "2").replace("°", "deg")

    @property
    def has_error(self) -> bool:
        return self.kind != "class"


def _solar_layers(settings: Settings) -> list[Layer]:
    radiation = partial(
        Layer,
        unit="kWh/m²/day",
        theme="solar",
        ramp="sun",
        needs=("ghi",),
        uses=("diffuse_offset",),
    )
    return [
        radiation(
            "ghi",
            "Global horizontal irradiation",
            "الإشعاع الشمسي الكلي على سطح أفقي",
            formula=sun.global_horizontal,
            uses=("diffuse_offset",) * settings.solar.horizon_shading,
            seasonal_maps=True,
        ),
        radiation(
            "dhi",
            "Diffuse horizontal irradiation",
            "الإشعاع المنتشر على سطح أفقي",
            formula=sun.diffuse,
        ),
        radiation(
            "dni",
            "Direct normal irradiation",
            "الإشعاع المباشر العمودي",
            formula=sun.direct,
            uses=("diffuse_offset", "beam_factor"),
        ),
        *(
            radiation(
                f"gti_{tilt:g}",
                f"Insolation on a surface tilted {tilt:g}°",
                f"الإشعاع على سطح مائل بزاوية {tilt:g} درجة",
                formula=partial(sun.tilted, tilt),
                model_error=partial(sun.tilted_error, tilt),
                seasonal_maps=True,
            )
            for tilt in sorted(set(settings.solar.tilts))
        ),
        radiation(
            "gti_optimum",
            "Insolation at the optimum tilt",
            "الإشعاع عند زاوية الميل المثلى",
            formula=sun.at_optimum_tilt,
            model_error=sun.at_optimum_tilt_error,
        ),
        radiation(
            "optimum_tilt",
            "Optimum tilt",
            "زاوية الميل المثلى",
            unit="degrees",
            ramp="power",
            formula=sun.optimum_tilt,
            model_error=sun.optimum_tilt_error,
            decimals=1,
        ),
        radiation(
            "pv_yield",
            "Photovoltaic yield",
            "إنتاجية الألواح الكهروضوئية",
            unit="kWh/kWp/day",
            formula=sun.pv_yield,
            model_error=sun.pv_yield_error,
            needs=("ghi", "temperature"),
            uses=("diffuse_offset", "wind_speed"),
            needs_whole_year=settings.pv.tilt is None,
        ),
        Layer(
            "sunshine",
            "Sunshine duration",
            "مدة سطوع الشمس",
            "h/day",
            "solar",
            "sun",
            formulas.sunshine,
            ("sunshine",),
        ),
    ]


def _wind_layers(settings: Settings) -> list[Layer]:
    wind = partial(Layer, theme="wind", needs=("wind_speed",))
    heights = sorted(set(settings.wind.heights))
    power_inputs = ("wind_epf", "shear", "temperature")
    return [
        *(
            wind(
                f"wind_speed_{height:g}m",
                f"Mean wind speed at {height:g} m",
                f"متوسط سرعة الرياح على ارتفاع {height:g} م",
                "m/s",
                ramp="wind",
                formula=partial(formulas.wind_speed, height),
                uses=("shear",),
                seasonal_maps=height < ANNUAL_SHEET_FROM_M,
            )
            for height in heights
        ),
        *(
            wind(
                f"wind_power_density_{height:g}m",
                f"Wind power density at {height:g} m",
                f"كثافة قدرة الرياح على ارتفاع {height:g} م",
                "W/m²",
                ramp="power",
                formula=partial(formulas.power_density, height),
                uses=power_inputs,
                decimals=0,
                seasonal_maps=height < ANNUAL_SHEET_FROM_M,
            )
            for height in heights
        ),
        wind(
            "wind_class_50m",
            "Wind power class at 50 m",
            "فئة قدرة الرياح على ارتفاع 50 م",
            "class",
            ramp="power",
            formula=partial(formulas.wind_class, 50),
            uses=power_inputs,
            decimals=0,
            kind="class",
        ),
        wind(
            "wind_direction",
            "Prevailing wind direction",
            "اتجاه الرياح السائد",
            "degrees",
            ramp="compass",
            formula=formulas.wind_direction,
            needs=("wind_east", "wind_north"),
            decimals=0,
            kind="direction",
            min_coverage=0.6,
        ),
    ]


def _climate_layers() -> list[Layer]:
    def kriged(name: str, title: str, title_ar: str, unit: str, ramp: str, maps: bool) -> Layer:
        formula = formulas.rain if name == "rain" else partial(formulas.mean_of, name)
        decimals = 0 if name == "rain" else 1
        return Layer(
            name, title, title_ar, unit, "climate", ramp, formula, (name,), (), decimals, maps
        )

    return [
        kriged(
            "temperature", "Mean air temperature", "متوسط درجة حرارة الهواء", "°C", "heat", True
        ),
        kriged(
            "temperature_min",
            "Mean daily minimum temperature",
            "متوسط درجة الحرارة الصغرى",
            "°C",
            "heat",
            False,
        ),
        kriged(
            "temperature_max",
            "Mean daily maximum temperature",
            "متوسط درجة الحرارة العظمى",
            "°C",
            "heat",
            False,
        ),
        kriged("humidity", "Relative humidity", "الرطوبة النسبية", "%", "moisture", True),
        kriged("rain", "Rainfall", "كمية الأمطار", "mm", "rain", True),
    ]


def catalogue(settings: Settings) -> list[Layer]:
    return [*_solar_layers(settings), *_wind_layers(settings), *_climate_layers()]


def select(layers: Sequence[Layer], only: Sequence[str]) -> list[Layer]:
    """The layers named in `only`; a stem such as `wind_speed` stands for all of its kind."""
    names = [layer.name for layer in layers]
    chosen = set()
    for word in only:
        matches = [word] if word in names else [n for n in names if n.startswith(f"{word}_")]
        if not matches:
            close = difflib.get_close_matches(word, names, 1)
            raise InputError(
                f"there is no layer '{word}'",
                (f"Did you mean {close[0]}? " if close else "")
                + f"The layers are {', '.join(names)}; atlas.toml adds tilts and heights.",
            )
        chosen.update(matches)
    return [layer for layer in layers if not only or layer.name in chosen]
