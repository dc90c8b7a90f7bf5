"""What a user gets from pip, tried away from the checkout."""

import os
import subprocess
import sys
import zipfile

import pytest
from support import ROOT

SCRIPT = """
import sys
import censcop as cc

light = not {"matplotlib", "pandas", "ipywidgets", "joblib", "tqdm", "openpyxl", "scipy.stats"} & set(sys.modules)
assert light and cc.__file__.startswith(sys.argv[1]), cc.__file__
assert all(len(getattr(cc.datasets, name)()) for name in cc.datasets.__all__)
assert len(cc.studies.stored("gof_power")) == 294
cc.datasets.kidney().to_frame().to_excel("kidney.xlsx")
"""


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    # By way of the source archive, so that a file missing from either is noticed.
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", folder, ROOT], check=True, capture_output=True
    )
    return next(folder.glob("*.whl"))


def test_the_wheel_works_outside_the_checkout(wheel, tmp_path):
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")

    def python(*arguments):
        environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
        subprocess.run([sys.executable, *arguments], cwd=tmp_path, env=environment, check=True)

    python("-c", SCRIPT, str(tmp_path / "site"))
    python("-m", "censcop", "report", "kidney.xlsx", "--x", "x", "--y", "y")
    python("-m", "censcop", "notebooks", "copies")
    assert "Kendall" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert {p.name for p in (tmp_path / "copies").iterdir()} == {p.name for p in (ROOT / "book").glob("*.ipynb")}
