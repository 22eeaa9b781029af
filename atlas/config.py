"""`atlas.toml`: every setting, its default and its limits."""

import difflib
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path, PosixPath, WindowsPath
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from atlas.errors import InputError
from atlas.sheets.decoding import read_text

FORMAT_VERSION = 1
_NOT_A_SETTING = re.compile(r"\[key]|constrained-|literal\[")
Model = TypeVar("Model", bound=BaseModel)


STAGING_PREFIX = "atlas-objects-"


class StagedPath(WindowsPath if os.name == "nt" else PosixPath):  # type: ignore[misc]
    """The temporary file of an object that was given in place of a path.

    Manifests record paths by `as_posix`, and so name the object and not the folder.
    """

    def as_posix(self) -> str:
        return f"object:{self.name}"


def _is_staged(path: Path) -> bool:
    return path.parent.name.startswith(STAGING_PREFIX)


def shown_path(file: object) -> str:
    path = Path(str(file))
    return path.name if _is_staged(path) else str(file)


def _beside_the_file(path: Path, info: ValidationInfo) -> Path:
    if _is_staged(path):
        return StagedPath(path)
    return (info.context or Path()) / path.expanduser()


ConfigPath = Annotated[Path, AfterValidator(_beside_the_file)]
Family = Literal["exponential", "spherical", "matern", "gaussian"]
DiffuseModel = Literal["page", "liu-jordan", "erbs", "collares-pereira-rabl"]
KrigedVariable = Literal[
    "ghi", "sunshine", "temperature", "temperature_min", "temperature_max",
    "humidity", "rain", "wind_speed", "wind_epf",
]  # fmt: skip


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class RegionSettings(Section):
    grid: str | None = None
    country: str | None = Field(None, max_length=200)
    outline: ConfigPath | None = None
    bounds: tuple[float, float, float, float] | None = None
    resolution: float | None = Field(None, gt=0)
    crs: str | None = None
    name: str | None = Field(None, max_length=80)
    name_ar: str | None = Field(None, max_length=80)
    dem: ConfigPath | None = None
    sea: ConfigPath | None = None
    towns: ConfigPath | None = None
    zones: ConfigPath | None = None
    zone_column: str | None = None

    @property
    def is_own(self) -> bool:
        """Whether the user has named a region, and not one of the shipped grids."""
        return bool(self.country or self.outline or self.bounds)


class OutputSettings(Section):
    folder: ConfigPath = Path("outputs")
    formats: tuple[str, ...] | None = Field(None, min_length=1)  # writers/registry.py has them
    only: tuple[str, ...] = ()
    months: bool = False
    lang: Literal["en", "ar"] = "en"
    book: Literal["short", "full"] = "short"
    scale: Literal["layer", "sheet"] = "layer"
    paper: Literal["a4", "a3"] = "a4"
    credits: str = Field("", max_length=300)


class StationSettings(Section):
    completeness: float = Field(0.8, ge=0.5, le=1)
    merge_within_m: float | None = Field(None, ge=0)
    stop_on_nonsense: bool = True
    adjust_sources: bool = True
    reference: dict[KrigedVariable, str] = {}


class SolarSettings(Section):
    tilts: tuple[Annotated[float, Field(ge=0, le=90)], ...] = (20, 40, 50)
    sky: Literal["perez", "isotropic"] = "perez"
    albedo: float = Field(0.2, ge=0, le=1)
    diffuse_model: DiffuseModel = "page"
    use_measured_components: bool = True
    horizon_shading: bool = False
    radiation_model: ConfigPath | None = None


class WindSettings(Section):
    heights: tuple[Annotated[float, Field(ge=2, le=200)], ...] = (10, 50, 100)
    shear: float | None = Field(None, ge=0.05, le=0.5)
    roughness: ConfigPath | None = None
    land_cover: ConfigPath | None = None
    roughness_class: str | float | None = None
    shear_error: float = Field(0.05, ge=0, le=0.2)


Loss = Annotated[float, Field(ge=0, lt=1)]
PV_LOSSES = ("soiling", "shading", "degradation", "mismatch", "wiring", "transformer", "downtime")
# PVWatts' defaults (Dobos 2014), with connections under wiring and nameplate under degradation.
SMALL_ROOF = {
    "mounting": "roof", "soiling": 0.02, "shading": 0.03, "degradation": 0.025, "mismatch": 0.02,
    "wiring": 0.025, "inverter_efficiency": 0.96, "transformer": 0.0, "downtime": 0.03,
}  # fmt: skip


class PvSettings(Section):
    """The defaults are a well-kept ground-mounted plant's; docs/sun.md has their basis."""

    preset: Literal["ground", "roof"] = "ground"
    tilt: float | None = Field(None, ge=0, le=90)
    mounting: Literal["open_rack", "roof"] = "open_rack"
    temperature_coefficient: float = Field(-0.0037, ge=-0.01, le=0)
    soiling: Loss = 0.02
    shading: Loss = 0.01
    degradation: Loss = 0.015
    mismatch: Loss = 0.01
    wiring: Loss = 0.02
    inverter_efficiency: float = Field(0.98, gt=0, le=1)
    transformer: Loss = 0.01
    downtime: Loss = 0.01
    losses: Loss | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_preset(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        preset = SMALL_ROOF if given.get("preset") == "roof" else {}
        lumped = {} if given.get("losses") is None else dict.fromkeys(PV_LOSSES, 0.0)
        return preset | lumped | given

    @field_validator("losses")
    @classmethod
    def _counted_once(cls, losses: float | None, info: ValidationInfo) -> float | None:
        if losses is not None and (twice := [name for name in PV_LOSSES if info.data.get(name)]):
            raise ValueError(f"It already includes {', '.join(twice)}: give one or the other")
        return losses


class SystemSettings(Section):
    """The collector of `atlas site`. The azimuth is clockwise from north."""

    tilt: float | None = Field(None, ge=0, le=90)
    azimuth: Annotated[float, Field(ge=0, le=360)] | Literal["east-west"] | None = None
    tracking: Literal["one-axis", "two-axis"] | None = None
    kwp: float = Field(1, gt=0, le=1e7)
    ground_cover: float = Field(0.35, gt=0, lt=1)
    max_angle: float = Field(60, gt=0, le=90)


class TurbineSettings(Section):
    power_curve: ConfigPath | None = None
    hub_height_m: float | None = Field(None, ge=2, le=200)
    losses: float = Field(0.1, ge=0, lt=1)


class Pin(Section):
    """Choices fixed for one variable; whatever is not given is still chosen."""

    variogram: Family | None = None
    transform: Literal["none", "sqrt", "log"] | None = None
    covariates: tuple[str, ...] | None = None
    range_m: float | None = Field(None, gt=0)
    nugget: float | None = Field(None, ge=0, le=0.99)
    anisotropy: (
        tuple[Annotated[float, Field(ge=1, le=20)], Annotated[float, Field(ge=0, le=180)]] | None
    ) = None


class KrigingSettings(Section):
    method: Literal["auto", "ordinary"] = "auto"
    engine: Literal["batched", "pykrige"] = "batched"
    far_km: float | None = Field(None, gt=0)
    rasters: dict[str, ConfigPath] = {}
    pin: dict[KrigedVariable, Pin] = {}


class BackgroundFile(Section):
    """A gridded climatology. What is not stated is taken from the file."""

    file: ConfigPath
    unit: str | None = None
    height_m: float | None = Field(None, ge=2, le=300)
    name: str | None = None  # of the variable, in a NetCDF file that holds several


def _file_alone(entry: object) -> object:
    return {"file": entry} if isinstance(entry, str | Path) else entry


class LayerSettings(Section):
    """A vector or raster file, and a distance from what it shows."""

    file: ConfigPath
    distance_m: float = Field(0, ge=0, le=500_000)


def _file_and_distance(entry: object) -> object:
    """Only a number after the last colon is a distance, so a Windows drive is not."""
    if isinstance(entry, tuple | list) and len(entry) == 2:
        return {"file": entry[0], "distance_m": entry[1]}
    if isinstance(entry, str) and (
        found := re.fullmatch(r"(.+):\s*([-+]?\d*\.?\d+(?:e\+?\d+)?)\s*(m|km)?\s*", entry)
    ):
        return {"file": found[1], "distance_m": float(found[2]) * (1000 if found[3] == "km" else 1)}
    return {"file": entry} if isinstance(entry, str | os.PathLike) else entry


Layers = tuple[Annotated[LayerSettings, BeforeValidator(_file_and_distance)], ...]


class RuleSettings(Section):
    """atlas/siting/rules.py has the defaults, which differ between PV and wind."""

    exclude: Layers = ()
    near: Layers = ()
    max_slope: float | None = Field(None, ge=0, le=90)
    min_resource: float | None = Field(None, ge=0)
    min_area: float | None = Field(None, ge=0)
    density: float | None = Field(None, gt=0, le=300)
    town_distance_m: float | None = Field(None, ge=0, le=50_000)


class PotentialSettings(RuleSettings):
    no_default_rules: bool = False
    mask_resolution: float | None = Field(None, ge=1, le=10_000)
    people_per_km2: float = Field(6600, ge=100)
    parcels: int = Field(100, ge=1, le=10_000)
    turbine: ConfigPath | None = None
    hub_height_m: float | None = Field(None, ge=2, le=200)
    pv: RuleSettings = RuleSettings()
    wind: RuleSettings = RuleSettings()


class Settings(Section):
    format_version: int = FORMAT_VERSION
    inputs: tuple[ConfigPath, ...] = ()
    with_default: bool = False
    no_cache: bool = False
    region: RegionSettings = RegionSettings()
    output: OutputSettings = OutputSettings()
    stations: StationSettings = StationSettings()
    solar: SolarSettings = SolarSettings()
    wind: WindSettings = WindSettings()
    pv: PvSettings = PvSettings()
    system: SystemSettings = SystemSettings()
    turbine: TurbineSettings = TurbineSettings()
    potential: PotentialSettings = PotentialSettings()
    kriging: KrigingSettings = KrigingSettings()
    background: dict[str, Annotated[BackgroundFile, BeforeValidator(_file_alone)]] = {}


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"this is not valid TOML: {error}",
            "Put text in quotes, and write Windows paths with / or in 'single quotes'.",
            path,
        ) from None


def _section_of(annotation: Any) -> type[BaseModel] | None:
    """The model inside a field's type, as in dict[str, Model]."""
    if get_origin(annotation) is None and isinstance(annotation, type):
        return annotation if issubclass(annotation, BaseModel) else None
    return next(filter(None, map(_section_of, get_args(annotation))), None)


def _what_was_meant(model: type[BaseModel], names: list[str]) -> str:
    """The cure for an unknown setting, which `names` lead to."""
    *path, unknown = names
    section = model
    for name in path:
        if name in section.model_fields:
            section = _section_of(section.model_fields[name].annotation) or section
    known = list(section.model_fields)
    if close := difflib.get_close_matches(unknown, known, 1, cutoff=0.7):
        return f"Did you mean '{close[0]}'?"
    for name, field in model.model_fields.items():
        if unknown in getattr(field.annotation, "model_fields", ()):
            return f"It belongs under [{name}]."
    return f"Those here are {', '.join(known)}."


def validated(model: type[Model], data: Mapping[str, Any], file: Path | None = None) -> Model:
    """Check settings against their model, and name the first that is wrong."""
    try:
        return model.model_validate(data, context=file.parent if file else None)
    except ValidationError as error:
        problem, *others = error.errors()
    # Keys and the members of a union add parts of their own, such as [key] or constrained-float.
    names = [p for p in problem["loc"] if isinstance(p, str) and not _NOT_A_SETTING.match(p)]
    place = f"setting '{'.'.join(names)}'"
    if problem["type"] != "extra_forbidden":
        cure = problem["msg"].replace("Input should", "It should").replace("Value error, ", "")
        cure = cure.split(", unable to parse")[0]
        for other in others:  # a setting that takes a number or a word fails as both
            if other["type"] == "literal_error" and other["loc"][:-1] == problem["loc"][:-1] != ():
                cure += f" or {other['ctx']['expected']}" * (other["input"] == problem["input"])
        raise InputError(f"{problem['input']!r} is not allowed", f"{cure}.", file, place)
    raise InputError("there is no such setting", _what_was_meant(model, names), file, place)


def check_format_version(version: object, supported: int, file: Path) -> None:
    if not isinstance(version, int) or not 1 <= version <= supported:
        raise InputError(
            f"it has format version {version!r}, and this release reads up to {supported}",
            "Upgrade solar-wind-atlas, or correct the version.",
            file,
        )


def load_settings(file: str | os.PathLike[str] | None, overrides: Mapping[str, Any]) -> Settings:
    """Settings from a file, under overrides keyed 'section.name'. None overrides nothing."""
    settings = Settings()
    if file is not None:
        data = read_toml(Path(file))
        check_format_version(data.get("format_version", 1), FORMAT_VERSION, Path(file))
        settings = validated(Settings, data, Path(file))
    merged = settings.model_dump()
    given = {key: value for key, value in overrides.items() if value is not None}
    extents = ("grid", "outline", "bounds", "country")
    if any(f"region.{name}" in given for name in extents):
        merged["region"].update(dict.fromkeys(extents))
    if "region.grid" in given:
        merged["region"]["resolution"] = None
    for key, value in given.items():
        section, _, name = key.rpartition(".")
        (merged[section] if section else merged)[name] = value
    return validated(Settings, merged)
