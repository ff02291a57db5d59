import pytest
from support import EXAMPLES, example, study_file

import studies


@pytest.mark.parametrize(("model", "stroke"), [("plane-stress", 11.0316), ("plane-strain", 9.4794)])
def test_own_mesh_gives_the_stroke_of_calculix(tmp_path, model, stroke):
    data = example("own_mesh.yaml") | {"model": model, "solver": {"steps": 4}}
    data["part"] = {"mesh": str(EXAMPLES / "eight_bar.msh")}
    result = studies.run(study_file(tmp_path, data), tmp_path / "out")
    assert result["metrics"]["stroke"] == pytest.approx(stroke, rel=2e-3)
    assert result["mesh_check"]["other_elements"] == 4 * result["mesh_check"]["elements"]
