"""Positions as authorities publish them."""

import numpy as np
import pandas as pd
import pytest
import shapely
from layer_files import NAMES, UTM, load, said, turbines
from windcable import InputError
from windcable.formats.angles import to_degrees


def written(tmp_path, head, form):
    rows = []
    systems = (shapely.get_coordinates(turbines().to_crs(crs).geometry) for crs in (UTM, 25833, 4326))
    for name, (x, y), (x33, y33), (lon, lat) in zip(NAMES, *systems, strict=True):
        parts = {"lon_d": int(lon), "lon_m": lon % 1 * 60, "lat_d": int(lat), "lat_m": lat % 1 * 60}
        rows.append(form.format(id=name, x=x, y=y, x33=x33, y33=y33, lon=lon, lat=lat, i=x - 5e5, **parts))
    path = tmp_path / "farm.csv"
    path.write_text("\n".join([head, *rows]), "utf-8")
    return path


@pytest.mark.parametrize(
    ("head", "form", "crs"),
    [
        (
            'Made-up register\nTurbine identifier,kW,"X (east) coordinate\nUTM 32 Euref89",'
            "Y (north) coordinate UTM 32 Euref89\nMøllenummer,kW,X (øst) koordinat,Y (nord) koordinat",
            "{id},3600,{x},{y}",
            UTM,
        ),
        (
            "id,Depth m LAT,Latitude of the foundation,Longitude of the foundation",
            "{id},30,{lat},{lon}",
            None,
        ),
        ("id,AsBuiltEasting,AsBuiltNorthing,Sea", "{id},{x},{y},North Sea", UTM),
        ("编号,风机中心经度,风机中心纬度", "{id},{lon},{lat}", None),
        ("id,x,y,easting,northing,longitude,latitude", "{id},{i},0,{x},{y},{lon},{lat}", None),
        ("id,x,y,easting,northing,longitude,latitude", "{id},{i},0,{x},{y},{lon},{lat}", UTM),
        ("id,x,y,easting,northing,longitude,latitude", "{id},{x33},{y33},{x},{y},{lon},{lat}", UTM),
        ("id,x,y,easting,northing", "{id},{i},0,{x},{y}", UTM),
        ("id,x,y,lon,lat", "{id},{i},0,{lon},{lat}", UTM),
        ("id,X UTM33,Y UTM33,X UTM32,Y UTM32", "{id},{x33},{y33},{x},{y}", UTM),
        ("id,Lat ED50,Lon ED50,Lat WGS84,Lon WGS84", "{id},55,9,{lat},{lon}", None),
        (
            "id,Lat,Lon,Lat (DDM),Lon (DDM)",
            "{id},{lat},{lon},{lat_d}-{lat_m:.3f}N,{lon_d}-{lon_m:.3f}E",
            None,
        ),
        (
            "id,Latitude,,,Longitude,,\n,deg,min,N/S,deg,min,E/W",
            "{id},{lat_d},{lat_m},N,{lon_d},{lon_m},E",
            None,
        ),
        ("id,Lat deg,Lat min,Lon deg,Lon min", "{id},{lat_d},{lat_m},{lon_d},{lon_m}", None),
        ("id,WGS 84,,UTM 32,\n,Lat,Lon,E,N", "{id},{lat},{lon},{x},{y}", None),
        ("id,lat,lon", "{id},{lat} deg North,{lon} deg East", None),
        ("id,緯度,經度", "{id},{lat_d}˚{lat_m:.5f}ʹ N,{lon_d}˚{lon_m:.5f}ʹ E", None),
        ("id,Position,kW", "{id},{lat_d}°{lat_m:.5f}'N {lon_d}°{lon_m:.5f}'E,8000", None),
        ("id,lon,lat\n-,-,-", "{id},{lon},{lat}", None),
        ("id,Lat/Long", "{id},E {lon} / N {lat}", None),
        ("id,x,y,Port longitude,Port latitude", "{id},{x},{y},8.4,55.5", UTM),
    ],
)
def test_each_table_gives_the_same_farm(tmp_path, head, form, crs):
    site = load(written(tmp_path, head, form), crs=crs).study.site
    assert site.turbine_ids == tuple(NAMES)
    assert site.turbines_xy == pytest.approx(load().study.site.turbines_xy, abs=0.05)


@pytest.mark.parametrize(
    ("head", "form"),
    [
        ("WKT", "GEOMETRYCOLLECTION (POINT ({x} {y}), POINT EMPTY)"),
        ("A title\n\nWKT", '"POINT\xa0({x} {y})"'),
    ],
)
def test_a_table_of_one_column(tmp_path, head, form):
    site = load(written(tmp_path, head, form), crs=UTM).study.site
    assert site.turbines_xy == pytest.approx(load().study.site.turbines_xy, abs=0.05)


@pytest.mark.parametrize(
    ("head", "form", "message"),
    [
        (
            "id,x,y,easting,northing",
            "{id},{x33},{y33},{x},{y}",
            "several columns for the easting: x, easting",
        ),
        (
            "id,Planned lon,Planned lat,Built lon,Built lat",
            "{id},9,55,{lon},{lat}",
            "several columns for the lon",
        ),
        ("id,x,y,x,y", "{id},{x33},{y33},{x},{y}", 'several columns called "x"'),
        ("id,x,y\nA0,tbd,tbd", "{id},{x},{y}", r"no position for feature 1 \(A0\)"),
    ],
)
def test_doubt_is_refused(tmp_path, head, form, message):
    with pytest.raises(InputError, match=message):
        load(written(tmp_path, head, form), crs=UTM)


@pytest.mark.parametrize(
    "text",
    [
        *("54°30'45\"S", "54-30-45S", "54-30.75 S", "S54_30,75", "54d30m45s S", "-54d30m45s", "54.30.45S"),
        *("54° 30´ 45´´ s", "54°30'.75S", "54o 30.75' South", "543045S", "5430.75S", "南纬54度30分45秒"),
        *("−54:30:45", "54 deg 30 min 45 sec S", "54*30.75S", "54, 30, 45 S", "54.5125° S", "54/30/45 S"),
    ],
)
def test_angles_with_any_separator(text):
    assert to_degrees(text, "NS") == pytest.approx(-54.5125)


@pytest.mark.parametrize(
    "text", ["54°61'N", "54.5°30'N", "54°30'E", "-54°N", "N54S", "54 30 15 10", "7°30'O", ""]
)
def test_what_is_no_latitude(text):
    with pytest.raises(ValueError, match=text or "^$"):
        to_degrees(text, "NS")


def test_a_hemisphere_in_the_heading_holds_for_minutes_too():
    loaded = load(pd.DataFrame([{"Longitude (W)": "3 30.0", "Latitude (N)": "54 15.0"}]))
    assert np.allclose((loaded.plane.longitude, loaded.plane.latitude), (-3.5, 54.25))
    assert said(loaded.study.notes, "3.500°W")
