"""`atlas.toml`."""

from atlas.config.loading import check_format_version, load_settings, read_toml, validated
from atlas.config.sections import (
    PV_LOSSES,
    STAGING_PREFIX,
    BackgroundFile,
    KrigingSettings,
    Pin,
    PotentialSettings,
    PvSettings,
    RegionSettings,
    RuleSettings,
    Section,
    Settings,
    StagedPath,
    SystemSettings,
    WindSettings,
    shown_path,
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
