"""`atlas.toml`."""

from atlas.config.loading import check_format_version, load_settings, read_toml, validated
from atlas.config.paths import STAGING_PREFIX, StagedPath, shown_path
from atlas.config.sections import (
    PV_LOSSES,
    BackgroundFile,
    KrigingSettings,
    Pin,
    PotentialSettings,
    PvSettings,
    RegionSettings,
    RuleSettings,
    Section,
    Settings,
    SystemSettings,
    WindSettings,
)

__all__ = [
    "PV_LOSSES",
    "STAGING_PREFIX",
    "BackgroundFile",
    "KrigingSettings",
    "Pin",
    "PotentialSettings",
    "PvSettings",
    "RegionSettings",
    "RuleSettings",
    "Section",
    "Settings",
    "StagedPath",
    "SystemSettings",
    "WindSettings",
    "check_format_version",
    "load_settings",
    "read_toml",
    "shown_path",
    "validated",
]
