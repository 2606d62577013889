"""One made-up series, in the forms that providers export. Each must give the yield of its 100 m level."""

import numpy as np
import pandas as pd
import pytest
from windcable.errors import InputError

RNG = np.random.default_rng(3)
SPEED, DIRECTION = (10 * RNG.weibull(2.2, 60)).round(2), RNG.integers(0, 360, 60)
TIMES = pd.date_range("2021-01-01", periods=60, freq="h")
TO_HUB = np.log(119 / 0.0002) / np.log(100 / 0.0002)


def export(head, *forms):
    """`v` and `d` are the wind at 100 m, `east` and `north` its components, and `low` the speed at 10 m."""
    east, north = -SPEED * np.sin(np.radians(DIRECTION)), -SPEED * np.cos(np.radians(DIRECTION))
    records = zip(TIMES, SPEED, DIRECTION, east, north, strict=True)
    rows = [
        form.format(t=t, v=v, d=d, east=e, north=n, low=0.8 * v, kn=v * 3600 / 1852)
        for t, v, d, e, n in records
        for form in forms
    ]
    return "\n".join([head, *rows])


EXPORTS = {
    "vortex": (
        "Lat=54.1  Lon=7.2  Hub-Height=100  Timezone=00.0   ASL-Height(avg. 3km-grid)=68\nMade up\n\n"
        "YYYYMMDD HHMM  M(m/s) D(deg)  T(C)  De(k/m3) PRE(hPa)",
        "{t:%Y%m%d %H%M}   {v}   {d}   5.2  1.25  1001.2",
    ),
    "newa": (
        "time,height,WS,WD,WS10,WD10",
        "{t},50.0,{low},{d},3,9",
        "{t},100.0,{v},{d},3,9",
        "{t},200,20,9,3,9",
    ),
    "nasa": (
        "-BEGIN HEADER-\nMade up\nElevation: 30.1 meters\nWS10M  Wind Speed at 10 Meters (m/s)\n"
        "WS100M  Wind Speed at 100 Meters (m/s)\n-END HEADER-\nYEAR,MO,DY,HR,WS10M,WD10M,WS100M,WD100M,PS",
        "{t:%Y,%m,%d,%H},{low},5,{v},{d},100.9",
    ),
    "era5": ("valid_time,u100,v100,u10,v10,sp,latitude,longitude", "{t},{east},{north},1,1,1e5,54,7"),
    "era5 in full": ("time,100m_u_component_of_wind,100m_v_component_of_wind", "{t},{east},{north}"),
    "srw": (
        "1,Town,XX,Land,2021,54,7,0,1,8760\nMade up\n"
        "Temperature,Pressure,Speed,Direction,Temperature,Pressure,Speed,Direction\n"
        "C,atm,m/s,Degrees,C,atm,m/s,Degrees\n10,10,10,10,100,100,100,100",
        "9,1,{low},5,8,0.99,{v},{d}",
    ),
    "srw at one height": ("Temperature,Pressure,Speed,Direction\nC,atm,m/s,deg\n2,0,100,98", "9,1,{v},{d}"),
    "sam": (
        "SiteID,1,Site Timezone,1,Longitude,7,Latitude,54\n"
        "Year,Month,Day,Hour,Minute,wind speed at 100m (m/s),wind direction at 100m (deg)",
        "{t:%Y,%m,%d,%H},30,{v},{d}",
    ),
    "buoy": (
        "Anemometer height: 100 m\n#YY  MM DD hh mm WDIR WSPD GST\n#yr  mo dy hr mn degT m/s  m/s",
        "{t:%Y %m %d %H %M} {d} {v} 99.0",
    ),
    "heights above units": ("time,speed,speed,dir\n,10 m,100 m,100 m\n,kn,kn,deg", "{t},3,{kn},{d}"),
    "labelled heights": ("time;ws;ws;wd\nHeight;10;100;100", "{t};{low};{v};{d}"),
    "heights of components": ("time,u,v,u,v\n,10,10,100,100", "{t},1,1,{east},{north}"),
    "heights of speeds alone": ("time,ws,ws,wd\n,10,100,", "{t},{low},{v},{d}"),
    "levels": ("date,z (m),speed,dir", "{t},100m,{v},{d}", "{t},10m,{low},{d}"),
    "letters": ("Wind at 100 m\nY,M,D,H,U [m/s],D [°],P", "{t:%Y,%m,%d,%H},{v},{d},1013"),
    "letters over units": ("Height (m): 100\ntime,S,D\n-,m/s,deg", "{t},{v},{d}"),
    "components and direction": ("time,u_100m,v_100m,wd_100m", "{t},{east},{north},{d}"),
    "mast": ("Timestamp,Spd100mN,Spd100mNStd,Spd40mSW,Dir98mS", "{t},{v},0.5,{low},{d}"),
    "windpro": ("TimeStamp;MeanWindSpeedUID_100.0m;DirectionUID_100.0m", "{t};{v};{d}"),
    "lidar": (
        "time,Horizontal Wind Speed (m/s) at 100m,Vertical Wind Speed (m/s) at 100m,Wind Direction at 100m",
        "{t},{v},0.1,{d}",
    ),
    "long heights": ("height_above_ground,F (m/s),D (deg)", "10,{low},{d}", "100,{v},{d}"),
    "no dates": ("no,Avg speed 100.0 m,direction,temperature", "{t.hour},{v},{d},12.5"),
}


def mean_kw(equipment):
    return equipment.climate.probability @ equipment.turbine.power_at(equipment.climate.speed_ms)


@pytest.mark.parametrize("provider", EXPORTS)
def test_each_export_gives_the_same_wind(write, load, provider):
    equipment = load(climate=write(export(*EXPORTS[provider])))
    assert mean_kw(equipment) == pytest.approx(equipment.turbine.power_at(SPEED * TO_HUB).mean())
    rose = equipment.climate.probability @ np.exp(1j * np.radians(equipment.climate.direction_deg))
    assert rose == pytest.approx(np.exp(1j * np.radians(DIRECTION)).mean(), abs=0.02)


@pytest.mark.parametrize(
    "text",
    [
        export("Terrain height: 35 m\ntime,speed,dir,altitude", "{t},{v},{d},35"),
        export("speed,dir\nm/s,deg\n10,10", "{v},{d}"),
        export("time,speed,dir,height", "{t},{v},{d},1.{d}"),
    ],
)
def test_other_heights_and_a_first_record_are_not_taken_for_the_winds_height(write, load, text):
    assert "count as at hub height" in " ".join(load(climate=write(text)).notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (export("time,latitude,ws,wd", "{t},54,{v},{d}", "{t},54.25,{low},{d}"), 'each value of "latitude"'),
        (export("time,niveau,ws,wd", "{t},100,{v},{d}", "{t},10,{low},{d}"), "name it height"),
        (export("niveau,ws,wd", "100,{v},{d}", "10,{low},{d}"), "name it height"),
        (export("Speed at 80 m, vane at 60 m\ntime,ws,wd", "{t},{v},{d}"), "several heights: 60 m, 80 m"),
        (
            "dir,ws,n\n"
            + "".join(f"{d},{v},{d + v}\n" for d in range(0, 360, 30) for v in range(3, d // 30 + 5)),
            "no column probability",
        ),
    ],
    ids=["places", "levels", "untimed levels", "title", "bins"],
)
def test_what_cannot_be_told_apart_is_refused(write, load, text, message):
    with pytest.raises(InputError, match=message):
        load(climate=write(text))


@pytest.mark.parametrize(
    ("head", "forms"),
    [
        ("sector,wind_direction,sector_probability,weibull_a_100m,weibull_k", ["{i},{d},0.25,10,2"]),
        ("direction,centre (°),f (%),A_10m,k_10m,A_100m,k_100m", ["{n},{d},25,7,3,10,2"]),
        ("height,sector,frequency,A,k", ["10,{d},25,7,3", "100,{d},25,10,2"]),
    ],
)
def test_weibull_sectors_with_running_numbers_and_heights(write, load, head, forms):
    rows = [form.format(i=i, n=i + 1, d=90 * i) for form in forms for i in range(4)]
    plain = "direction,frequency,a,k\n" + "".join(f"{90 * i},25,{10 * TO_HUB},2\n" for i in range(4))
    read, meant = (load(climate=write(text)).climate for text in ("\n".join([head, *rows]), plain))
    assert read.direction_deg == pytest.approx(meant.direction_deg)
    assert read.probability == pytest.approx(meant.probability)


@pytest.mark.parametrize(("scale_ms", "warned"), [(5, True), (7.5, False), (12, False), (19, True)])
def test_a_yield_that_is_unusual_at_sea_gets_a_warning(write, load, scale_ms, warned):
    equipment = load(climate=write(f"direction,frequency,a,k\n0,1,{scale_ms},2"))
    assert ("unusual at sea" in " ".join(equipment.warnings)) == warned


def test_a_curve_in_the_wrong_unit_shows_in_the_yield(write, load):
    curve = write("speed,power\n8,0\n16,1500\n24,5000\n48,5000")  # in knots
    assert "unusual at sea" in " ".join(load(curve=curve, rotor_diameter_m=126).warnings)


def test_daily_means_get_a_warning(write, load):
    rows = [f"{day:%Y,%m,%d},9,270" for day in pd.date_range("2021-01-01", periods=365)]
    warnings = " ".join(load(climate=write("\n".join(["YEAR,MO,DY,WS50M,WD50M", *rows]))).warnings)
    assert "under two rows a day" in warnings and "cover only" not in warnings


def test_a_bin_width_in_place_of_the_speed_factor_is_refused(write, load):
    rows = "".join(f"{0.5 * (i + 1)} 25\n" for i in range(40))
    with pytest.raises(InputError, match="width of its speed bins.*factor to 1"):
        load(climate=write(f"Made up\n54 7 119\n1 0.5 0\n100\n{rows}", "wind.tab"))
