import pytest
from layer_files import layer, load, said
from windcable import InputError


def study(fields, **settings):
    return load(substations=layer((-1000, 0), (3000, 0), name=["West", "A1"], **fields), **settings).study


def test_a_filled_cell_takes_the_place_of_the_setting():
    fields = {"size": ["45 MW", None], "slots": [None, 3]}
    read = study(
        fields, capacity_field="size", max_feeders_field="Slots", max_feeders=5, substation_capacity_mw=90
    )
    assert (read.capacities_kw.tolist(), read.feeder_limits) == ([45_000, 90_000], [5, 3])
    assert said(read.notes, '"slots"', "OSS-A1 3")


def test_usual_names_limit_only_a_study_that_names_a_basis():
    fields = {"capacity_m": [45, 60], "BAYS": [2, 3]}  # as a shapefile cuts capacity_mw
    new, released = study(fields, basis="fixed-66kv"), study(fields)
    assert (new.capacities_kw.tolist(), new.feeder_limits) == ([45_000, 60_000], [2, 3])
    assert (released.site.capacities_mw, released.site.feeder_limits) == ({}, {})
    assert said(released.warnings, 'set site.max_feeders_field = "BAYS"')


def test_a_results_fields_are_no_limits():
    site = study({"feeders": [1, 1], "rated_mw": [30, 30]}, basis="fixed-66kv").site
    assert (site.capacities_mw, site.feeder_limits) == ({}, {})


@pytest.mark.parametrize(
    ("key", "cell"), [("capacity_field", 450_000), ("capacity_field", "big"), ("max_feeders_field", 2.5)]
)
def test_a_wrong_cell_is_named(key, cell):
    with pytest.raises(InputError, match=f'West has "{cell}"'):
        study({"own": [str(cell), "3"]}, **{key: "own"})
