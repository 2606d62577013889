import runpy
from pathlib import Path

import geopandas
import numpy as np
import pytest
import rasterio
import shapely
from windcable.gis.backend.reading import ScriptGis
from windcable.intake.loading import load_study
from windcable.settings.checking import make_settings
from windcable.settings.study_file import read_study_file

SAMPLES = Path(__file__).parents[1] / "sample_data"


def load(name):
    return load_study(make_settings(read_study_file(SAMPLES / name / "study.toml")), ScriptGis({})).study


def test_horns_rev_loads_without_warnings_and_yields_what_pywake_gives():
    study = load("horns-rev-1")
    assert (study.count, study.warnings) == (80, ())
    assert study.production.mean_kw.sum() * 8760 / 1e6 == pytest.approx(660.391, rel=5e-4)
    assert len(shapely.get_parts(study.site.exclusions)) == 8
    assert np.ptp(study.site.depth.at(study.site.turbines_xy)) > 3


def test_the_irregular_farm_is_the_papers_kind_of_case():
    study = load("irregular-27")
    assert study.rated_kw.tolist() == [10000] * 27 and study.site.places_substations
    assert study.warnings == ()


def test_the_demo_is_a_farm_of_today_as_the_script_makes_it(tmp_path):
    study = load("made-up-48")
    assert (study.rated_kw.tolist(), study.settings.voltage_kv) == ([15000] * 48, 66)
    assert ["indicative" in warning for warning in study.warnings] == [True]
    runpy.run_path(str(SAMPLES / "make_up.py"))["write_farm_of_today"](tmp_path)
    for kept in (SAMPLES / "made-up-48").glob("*.shp"):
        made = geopandas.read_file(tmp_path / kept.name)
        assert made.hausdorff_distance(geopandas.read_file(kept)).max() < 1


def test_the_script_makes_the_made_up_files(tmp_path):
    script = runpy.run_path(str(SAMPLES / "make_up.py"))
    script["write_exclusions"](tmp_path)
    script["write_depth"](tmp_path / "depth.tif")
    script["write_irregular_farm"](tmp_path / "turbines.shp")
    for name in ("horns-rev-1/reefs", "horns-rev-1/pipeline", "horns-rev-1/wrecks", "irregular-27/turbines"):
        kept = SAMPLES / f"{name}.shp"
        made = geopandas.read_file(tmp_path / kept.name)
        assert made.hausdorff_distance(geopandas.read_file(kept)).max() < 1
    with (
        rasterio.open(tmp_path / "depth.tif") as made,
        rasterio.open(SAMPLES / "horns-rev-1/depth.tif") as kept,
    ):
        assert made.read() == pytest.approx(kept.read(), abs=0.11)
