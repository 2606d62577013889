import doctest
import signal
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
import windcable
from layer_files import layer, said, strings, substation, turbines, write_study
from windcable.control import Control
from windcable.gis import api
from windcable.gis.signals import stoppable

QUICK = {"method": "issa", "population": 10, "iterations": 5}


def test_importing_the_core_loads_no_second_gdal_or_proj():
    code = "import sys, windcable.intake.loading, windcable.output.layers, windcable.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"geopandas", "pyogrio", "pyproj", "rasterio", "pandas"} & set(loaded.split())


def test_the_docstrings_example_runs():
    assert doctest.testmod(api) == (0, 4)


def test_a_result_evaluates_to_itself_and_can_be_a_start(tmp_path):
    result = windcable.optimize(turbines(), **QUICK)
    assert result.valid and result.violations.empty
    assert sorted(result.cables.from_id) == turbines().name.tolist()
    assert "<svg" in result._repr_html_() and "Warning: No depth" in repr(result)
    assert windcable.evaluate(turbines(), result).objective == pytest.approx(result.objective)
    assert windcable.optimize(turbines(), start_layout=result, **QUICK).saving >= -0.01
    result.save_report(tmp_path / "report.html")
    assert "A1" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("count", [1, 2, 5])
def test_tiny_farms_in_one_row(count):
    result = windcable.optimize(layer(*((900 * i, 0) for i in range(count))), **QUICK)
    assert len(result.cables) == count


def test_keywords_take_the_place_of_a_study_files_values(tmp_path):
    study = write_study(tmp_path)
    catalogue = pd.DataFrame(
        [["only", 400, 0.05, 700, 1000, 23, 3]],
        columns=[
            "name",
            "section_mm2",
            "resistance_ohm_km",
            "ampacity_a",
            "price_per_m",
            "conductor_diameter_mm",
            "cores",
        ],
    )
    result = windcable.evaluate(study, strings(), cables=catalogue, switchgear_price=0)
    assert result.cost.equipment == pytest.approx(1000 * result.length_m)
    with pytest.raises(windcable.InputError, match="would overwrite the input"):
        result.save(tmp_path / "turbines.shp")
    with pytest.raises(windcable.InputError, match="voltage_kv"):
        windcable.optimize(study, voltage_kw=66)


@pytest.mark.parametrize("settings", [{"boundary": [1, 2]}, {"depth": turbines()}, {"cables": {"a": 1}}])
def test_objects_of_the_wrong_kind_are_named(settings):
    with pytest.raises(windcable.InputError, match=f"`{next(iter(settings))}`"):
        windcable.optimize(turbines(), **settings)


def test_compare():
    found = windcable.compare(turbines(), substations=substation(), methods=["issa", "pso"], runs=2, **QUICK)
    assert found.table.index.tolist() == ["issa", "pso"]
    assert found.best["pso"].objective == found.table.best["pso"]


def test_ctrl_c_keeps_the_best_layout():
    interrupts = [signal.SIGINT]

    def interrupt(share, stage):
        if stage == "issa" and interrupts:
            signal.raise_signal(interrupts.pop())

    result = windcable.optimize(turbines(), progress=interrupt, method="issa", iterations=1_000_000)
    assert result.valid
    assert said(result.warnings, "stopped early")


def test_a_second_ctrl_c_aborts_and_the_handler_is_put_back():
    before = signal.getsignal(signal.SIGINT)
    with pytest.raises(KeyboardInterrupt), stoppable(Control()) as control:
        signal.raise_signal(signal.SIGINT)
        assert control.cancelled()
        signal.raise_signal(signal.SIGINT)
    assert signal.getsignal(signal.SIGINT) is before


def test_warnings_reach_a_script_that_does_not_ask_for_them(caplog):
    points = gpd.GeoDataFrame(geometry=gpd.points_from_xy([7.80, 7.82], [55.5, 55.5], crs=4326))
    result = windcable.optimize(points)
    assert [record.getMessage() for record in caplog.records] == list(result.warnings)
    assert any("20 m" in warning for warning in result.warnings)


@pytest.mark.parametrize("kind", [str, Path])
def test_a_tilde_is_the_home_folder_and_inputs_there_are_kept(tmp_path, monkeypatch, kind):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    write_study(tmp_path)
    result = windcable.evaluate(kind("~/turbines.shp"), strings(), substations=substation())
    result.save(kind("~/out.gpkg"))
    result.save_report(kind("~/out.html"))
    assert (tmp_path / "out.gpkg").is_file() and (tmp_path / "out.html").is_file()
    for path in (kind("~/turbines.shp"), tmp_path / "turbines.shp"):
        with pytest.raises(windcable.InputError, match="would overwrite the input"):
            result.save(path)


def test_a_folder_with_a_study_file_is_not_taken_for_a_layer(tmp_path):
    (tmp_path / "study.toml").write_text("")
    with pytest.raises(windcable.InputError, match="is a folder. Name its study file, as in .*study.toml"):
        windcable.optimize(tmp_path)
