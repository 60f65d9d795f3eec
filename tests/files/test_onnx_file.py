import json
from pathlib import Path

import onnx
import pytest

from ocp.errors import InputError
from ocp.files.onnx_file import METADATA_KEY, open_onnx


def opened_by_version_2(version):
    model = onnx.ModelProto()
    onnx.helper.set_model_props(model, {METADATA_KEY: json.dumps({"format_version": version, "checksum": 0})})
    return open_onnx(Path("net.onnx"), model.SerializeToString(), "predictor", 2, lambda _, about: about)


def test_an_older_file_opens():
    assert opened_by_version_2(1)["format_version"] == 1


@pytest.mark.parametrize(("version", "message"), [(3, "version 3.*Upgrade"), ("2", "no release wrote")])
def test_other_versions_are_explained(version, message):
    with pytest.raises(InputError, match=rf"^net\.onnx .*{message}"):
        opened_by_version_2(version)
