"""Global and diffuse radiation as the tilt models take them."""

from atlas.solar import diffuse, geometry


def split(latitude, ghi, model=diffuse.page):
    clearness = ghi / geometry.extraterrestrial(latitude)
    return ghi[None], (ghi * model(clearness, geometry.sunset_angle(latitude)))[None]
