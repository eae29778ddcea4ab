"""What the tests share. They run the tool that GEOSTAT names, or the one of an installed wheel."""
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from unittest import mock

import pandas

import geostat

ROOT = Path(__file__).resolve().parents[3]
MEUSE = ROOT / "sample-data/meuse.csv"
AREA = ROOT / "sample-data/meuse-area.geojson"
MODEL = {"kernel": "spherical", "variance": 130000, "range": 900, "nugget": 25000}
MODEL_WORDS = [word for name, value in MODEL.items() for word in (f"--{name}", str(value))]


class Case(unittest.TestCase):
    """A test with a working folder, and a temporary folder that it must leave empty."""

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.temporary = self.folder / "temp 'é"
        self.temporary.mkdir()
        self.enterContext(mock.patch.object(tempfile, "tempdir", str(self.temporary)))
        self.enterContext(mock.patch.dict(os.environ, TMPDIR=str(self.temporary)))
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)
        self.soil = pandas.read_csv(MEUSE)

    def tearDown(self):
        self.assertEqual([], list(self.temporary.iterdir()))

    def tool_table(self, *words):
        """What the tool itself writes for a command line."""
        subprocess.run([geostat.tool_path(), *map(str, words), "--out", "tool.csv", "--quiet"], check=True)
        return pandas.read_csv("tool.csv", float_precision="round_trip")
