import pytest
import windcable
from layer_files import TURBINES_XY, UTM
from plants import box, coordinates, plant, write
from windcable.cli import main


@pytest.mark.parametrize("crs", [{"crs": UTM}, {}], ids=["placed", "local"])
def test_a_plant_that_is_saved_as_a_study_costs_the_same(qgis, tmp_path, crs):
    # No structure stands on the edge of a cell, where rounding would choose its depth.
    depths = {"coordinates": box(-2000, -2000, 4400, 3400), "depth": [20, 30, 40, 50]}
    system = plant(site={"bathymetry": depths}, layouts={"coordinates": coordinates(*TURBINES_XY, **crs)})
    path, study = write(tmp_path / "plant.yaml", system), tmp_path / "farm.toml"
    assert main(["evaluate", path, "--basis", "fixed-66kv", "--save-study", str(study)]) == 0
    results, _ = qgis.run("evaluate", STUDY=study, LAYOUT=f"{tmp_path}/farm_site.gpkg|layername=cables")
    assert results["VALID"]
    assert results["OBJECTIVE_VALUE"] == pytest.approx(windcable.evaluate(path, basis="fixed-66kv").objective)


def test_a_plant_as_the_study_gets_the_remedy(qgis, tmp_path):
    done = qgis.attempt("optimize", STUDY=write(tmp_path / "plant.yaml", plant()))
    assert done.returncode and "--save-study" in done.stdout + done.stderr
