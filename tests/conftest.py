"""The package as pip would install it, for the tests that must not lean on the checkout."""

import os
import subprocess
import sys
import zipfile

import pytest
from support import ROOT


class Installation:
    def __init__(self, site):
        self.site, self.environment = site, {**os.environ, "PYTHONPATH": str(site)}

    def python(self, *arguments, cwd):
        subprocess.run([sys.executable, *arguments], cwd=cwd, env=self.environment, check=True)


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    # By way of the source archive, so that a file missing from either is noticed.
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", folder, ROOT], check=True, capture_output=True
    )
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall(folder / "site")
    return Installation(folder / "site")
