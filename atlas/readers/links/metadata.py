"""A link's description and levels, brought to known units."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from atlas.arrays import Array
from atlas.cml.link import Channel, EvenTimes, Link
from atlas.errors import InputError
from atlas.geo.sphere import on_sphere
from atlas.notes import Note
from atlas.readers.hints import Hints, how_to_supply
from atlas.tabular import languages
from atlas.tabular.words import key

ENDS = ("site_0_lat", "site_0_lon", "site_1_lat", "site_1_lon")
_POLARIZATIONS = languages.meanings("polarizations")
LEVELS = tuple(
    level + kind for kind in ("", "_min", "_max", "_avg", "_inst") for level in ("rsl", "tsl")
)
NAMES = {key(level): level for level in LEVELS} | languages.meanings("link_columns")
_UNIT_WORDS = languages.token_set("links", "units")
# Levels outside these, in dBm, are fill values such as 255 and -99.9.
RECEIVED_DBM, TRANSMITTED_DBM = (-98.9, 10.0), (-50.0, 60.0)
FREQUENCIES_GHZ, LONGEST_KM = (1.0, 200.0), 150.0
LENGTH_TOLERANCE = 0.1
LONGEST_STEP_S, MAX_SAMPLES = 3600, 20_000_000


def meaning(name: str) -> str:
    return NAMES.get(" ".join(word for word in key(name).split() if word not in _UNIT_WORDS), "")


@dataclass(frozen=True)
class RawChannel:
    """`about` and `levels` are keyed by meaning, and in the file's own units."""

    about: Mapping[str, Any]
    levels: Mapping[str, Array]
    times: EvenTimes


def _level_step(levels: Array) -> float:
    gaps = np.diff(np.sort(levels[:: max(1, len(levels) // 1500)]))
    gaps = gaps[gaps > 0]
    return round(float(np.sort(gaps)[len(gaps) // 4]), 3) if len(gaps) else 0.0


def _within(levels: Array, limits: tuple[float, float]) -> Array:
    kept = np.array(levels)
    kept[(levels <= limits[0]) | (levels >= limits[1])] = np.nan
    return kept


def _first(levels: Mapping[str, Array], *names: str) -> Array | None:
    return next((levels[name] for name in names if name in levels), None)


class LinkMaker:
    """Makes links from what one file says and the hints add, noting what it infers."""

    def __init__(self, path: Path, hints: Hints, notes: list[Note]) -> None:
        self.path, self.hints, self.notes = path, hints, notes

    def _stated(self, about: Mapping[str, Any], name: str) -> Any:
        value = about.get(name)
        return (
            getattr(self.hints, name) if value is None or value != value or value == "" else value
        )

    def _lacks(self, link: str, what: str, **examples: str) -> InputError:
        return InputError(
            f"link {link} has no {what}", how_to_supply(self.path, **examples), self.path
        )

    def _frequency(self, link: str, about: Mapping[str, Any]) -> float:
        stated = self._stated(about, "frequency")
        if stated is None:
            raise self._lacks(link, "frequency", frequency="GHZ")
        # Link bands span less than a factor of 1000, so size tells GHz, MHz, kHz and Hz apart.
        for divisor in (1, 1e3, 1e6, 1e9):
            if FREQUENCIES_GHZ[0] <= stated / divisor <= FREQUENCIES_GHZ[1]:
                return float(stated / divisor)
        raise InputError(
            f"link {link} has the frequency {stated:g}", "Give 1 to 200 GHz.", self.path
        )

    def _polarization(self, link: str, about: Mapping[str, Any]) -> str:
        stated = self._stated(about, "polarization")
        if stated is None:
            raise self._lacks(link, "polarization (H or V)", polarization="V")
        if key(str(stated)) not in _POLARIZATIONS:
            raise InputError(
                f"link {link} has the polarization '{stated}'", "Give H or V.", self.path
            )
        return _POLARIZATIONS[key(str(stated))]

    def _length(self, link: str, about: Mapping[str, Any], ends: Array) -> float:
        stated = self._stated(about, "length")
        span = float(np.linalg.norm(np.diff(on_sphere(ends[::2], ends[1::2]), axis=0))) / 1000
        if stated is None or stated <= 0:
            if not span > 0:
                raise self._lacks(link, "length or positions", length="KM")
            length = span
        elif span > 0:
            length = min((stated, stated / 1000), key=lambda km: abs(np.log(km / span)))
            if abs(length / span - 1) > LENGTH_TOLERANCE:
                message = (
                    f"its length of {length:.3g} km is used, but its ends are {span:.3g} km apart"
                )
                self.notes.append(Note("flagged", message, link, file=self.path.name))
        else:
            length = stated / 1000 if stated > LONGEST_KM else stated
        if length > LONGEST_KM:
            raise InputError(
                f"link {link} is {length:,.0f} km long", "Check its positions.", self.path
            )
        return float(length)

    def _channel(self, link: str, raw: RawChannel) -> Channel:
        received = {
            n: _within(v, RECEIVED_DBM) for n, v in raw.levels.items() if n.startswith("rsl")
        }
        sent = {
            n: _within(v, TRANSMITTED_DBM) for n, v in raw.levels.items() if n.startswith("tsl")
        }
        # A level that is wholly absent is a constant one, which the baseline takes out.
        sent = {name: values for name, values in sent.items() if not np.isnan(values).all()}

        def loss(sent_kind: str, received_kind: str) -> Array:
            power = _first(sent, f"tsl{sent_kind}", "tsl", "tsl_avg", "tsl_inst")
            level = received.get(f"rsl{received_kind}", next(iter(received.values()), 0.0))
            constant = self.hints.transmit_dbm or 0.0
            return raw.times.place(np.asarray((constant if power is None else power) - level))

        # A mean tells most of an interval's rain, then its extremes, and a single instant least.
        logged = received or sent
        kinds = {name[3:] for name in logged if not np.isnan(logged[name]).all()}
        extremes = not kinds & {"", "_avg"} and {"_min", "_max"} <= kinds
        kind = next((kind for kind in ("", "_avg", "_inst") if kind in kinds), None)
        if kinds and kind is None and not extremes:
            cause = f"link {link} has a {min(kinds)[1:]}imum level alone"
            raise InputError(cause, "Give both extremes, or the mean level.", self.path)
        return Channel(
            self._frequency(link, raw.about),
            self._polarization(link, raw.about),
            loss("_max", "_min") if extremes else loss(kind or "", kind or ""),
            loss("_min", "_max") if extremes else None,
            max(_level_step(values) for values in (*received.values(), *sent.values())),
        )

    def link(self, name: str, channels: list[RawChannel]) -> Link:
        """The channels share their times. One that logged nothing needs no description."""
        times = channels[0].times
        if times.spacing > 1.05 * LONGEST_STEP_S or times.count > MAX_SAMPLES:
            cause = f"link {name} has a value every {times.spacing / 3600:.3g} h, over {times.count:,} steps"
            raise InputError(cause, "Give hourly or finer levels, and check the dates.", self.path)
        live = [raw for raw in channels if not all(np.isnan(v).all() for v in raw.levels.values())]
        ends = np.array(
            [self._stated((live or channels)[0].about, end) for end in ENDS], dtype=float
        )
        if (np.abs(ends) > (90, 180, 90, 180)).any():
            raise InputError(f"link {name} has impossible positions", "Give degrees.", self.path)
        if not live:
            empty = Channel(np.nan, "", np.full(times.count, np.nan))
            return Link(name, tuple(ends), np.nan, times.start, times.step, (empty,))
        made = tuple(self._channel(name, raw) for raw in live)
        return Link(
            name,
            tuple(ends),
            self._length(name, live[0].about, ends),
            times.start,
            times.step,
            made,
        )
