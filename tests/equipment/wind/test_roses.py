"""One made-up rose, in the forms that scripts write."""

import numpy as np
import pytest

ROSE = np.array([(d, v, 1 / 72) for d in range(0, 360, 10) for v in (7, 12)])


@pytest.mark.parametrize("header", ["wd, ws, freq_val", "wd ws probability", "Made up\nwd;ws;p"])
@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_numpy_writes_its_header_as_a_comment(load, tmp_path, header, delimiter):
    np.savetxt(tmp_path / "rose.txt", ROSE, header=header, delimiter=delimiter)
    climate = load(climate=tmp_path / "rose.txt").climate
    np.testing.assert_allclose(np.c_[climate.direction_deg, climate.speed_ms, climate.probability], ROSE)


@pytest.mark.parametrize("north", [1 / 72, 1 / 144], ids=["repeated", "halved"])
def test_north_counts_once(load, tmp_path, north):
    rows = [*ROSE[2:], *((d, v, north) for d in (0, 360) for v in (7, 12))]
    np.savetxt(tmp_path / "rose.txt", rows, header="wd ws p")
    climate = load(climate=tmp_path / "rose.txt").climate
    assert climate.probability[climate.direction_deg % 360 == 0].sum() == pytest.approx(1 / 36)
