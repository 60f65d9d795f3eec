"""Fixtures for every test folder."""

import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data_dir() -> Path:
    """The folder of measured data, which the repository does not carry."""
    location = os.environ.get("OCP_DATA")
    if not location:
        pytest.skip("needs measured data: set OCP_DATA to its folder")
    folder = Path(location)
    if not folder.is_dir():
        pytest.fail(f"OCP_DATA is {location!r}, which is not a folder")
    return folder
