"""Awkward text, bad input, the wrong tool, progress and Ctrl-C."""
import contextlib
import io
import os
import signal
import subprocess
import sys
import unittest
from unittest import mock

import geopandas
from numpy.testing import assert_array_equal
from support import MEUSE, MODEL, Case

import geostat
from geostat import _notices
from geostat._locate import current_tool
from geostat.tool import Listener

LONG_JOB = ["--value", "zinc", "--cell", "1", "--out", "map.tif"]


class TextTests(Case):
    def test_names_and_paths_reach_the_tool_as_text(self):
        wanted = geostat.krige(self.soil, value="zinc", cell=500, **MODEL)["mean"]
        for name in ["--json", "-цинк 亜鉛 \"dry\", it's", "@$(touch made);a=b:c"]:
            with self.subTest(name):
                renamed = self.soil.rename(columns={"zinc": name})
                renamed.to_csv(name + ".csv", index=False)
                result = geostat.krige(name + ".csv", value=name, cell=500, out=name + ".tif", title=name, **MODEL)
                assert_array_equal(result["mean"], wanted)
                self.assertEqual((name, [name + ".tif"]), (result.title, geostat.summary(result)["outputs"]))
                assert_array_equal(geostat.krige(renamed, value=name, cell=500, **MODEL)["mean"], wanted)
        self.assertFalse(os.path.exists("made"))

    def test_numbers_for_names_never_become_an_observation(self):
        with self.assertRaisesRegex(geostat.InputError, "only numbers for names"):
            geostat.krige(self.soil[["x", "y", "zinc"]].set_axis(range(3), axis=1), x="column1", y="column2", value="column3")

    def test_a_comma_in_an_item_of_a_list_is_refused(self):
        with self.assertRaisesRegex(geostat.InputError, "commas"):
            geostat.krige(self.soil, value="zinc", covariates=["lead,copper"])


class MessageTests(Case):
    def test_a_notice_is_a_warning_at_the_callers_line(self):
        self.soil.loc[3, "zinc"] = -9999
        with self.assertWarnsRegex(geostat.GeostatWarning, "-9999") as caught:
            result = geostat.krige(self.soil, value="zinc", cell=500, **MODEL)
        self.assertEqual(__file__, caught.filename)
        self.assertIn(caught.warning.code, [notice["code"] for notice in geostat.summary(result)["notices"]])

    def test_an_error_has_the_tools_message_and_no_temporary_path(self):
        with self.assertRaisesRegex(geostat.InputError, "zink.*zinc") as caught:
            geostat.krige(self.soil, value="zink")
        self.assertNotIn(str(self.temporary), str(caught.exception))

    def test_wrong_keywords_and_values_are_type_errors(self):
        for keywords, message in [({"cel": 4}, "Did you mean 'cell'"), ({"explained": "no"}, "True or False"), ({"cell": True}, "SIZE")]:
            with self.subTest(message), self.assertRaisesRegex(TypeError, message):
                geostat.krige(self.soil, **keywords)

    def test_a_layer_with_no_system_needs_one_or_none(self):
        layer = geopandas.GeoDataFrame(self.soil[["zinc"]], geometry=geopandas.points_from_xy(self.soil.x, self.soil.y))
        with self.assertRaisesRegex(geostat.InputError, "no coordinate system.*set_crs"):
            geostat.krige(layer, **MODEL)
        self.assertNotIn("crs", geostat.krige(layer, crs="none", cell=500, **MODEL).coords)
        self.assertIsNone(geostat.place(layer, crs="none", cell=500, count=1, **MODEL).crs)

    @unittest.skipIf(os.name == "nt", "The stand-ins are shell scripts.")
    def test_a_missing_or_other_tool_is_refused_with_the_remedy(self):
        scripts = {
            "missing": (None, "cannot be run"),
            "newer": ("""echo '{"version": "99.0.0"}'""", "is geostat 99.0.0"),
            "older": ("echo \"error: '--json' is not a command.\" >&2; exit 2", "an older geostat"),
            "broken": ("echo 'You must install .NET.' >&2; exit 131", "does not start. You must install .NET"),
        }
        for name, (script, message) in scripts.items():
            if script:
                (self.folder / name).write_text(f"#!/bin/sh\n{script}\n")
                (self.folder / name).chmod(0o755)
            with self.subTest(name), mock.patch.dict(os.environ, GEOSTAT=str(self.folder / name)):
                with self.assertRaisesRegex(geostat.ToolError, message + ".*Install the wheel"):
                    geostat.krige(self.soil)


class LongWorkTests(Case):
    def test_progress_is_drawn_on_a_terminal_unless_quiet(self):
        for quiet in (False, True):
            screen = io.StringIO()
            screen.isatty = lambda: True
            with contextlib.redirect_stderr(screen), mock.patch.object(_notices, "_SILENT_SECONDS", 0):
                geostat.krige(self.soil, value="zinc", cell=500, quiet=quiet, **MODEL)
            self.assertEqual(not quiet, "predict" in screen.getvalue())

    def test_cancelling_stops_the_tool_and_leaves_no_file(self):
        class Impatient(Listener):
            stage = ""

            def progress(self, percent, stage):
                self.stage = stage

            def is_cancelled(self):
                return self.stage.startswith("predict")

        with self.assertRaises(geostat.Cancelled):
            current_tool().run("krige", LONG_JOB, [str(MEUSE)], Impatient())
        self.assertEqual([self.temporary], list(self.folder.iterdir()))

    @unittest.skipUnless(sys.platform == "linux", "The test finds the tool's process in /proc.")
    def test_ctrl_c_stops_the_tool(self):
        # As in a notebook, the signal reaches Python alone.
        program = (
            "import signal, sys, geostat, pandas\n"
            "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
            "geostat._notices.ProgressLine.progress = lambda self, percent, stage: print(stage, flush=True)\n"
            "geostat.krige(pandas.read_csv(sys.argv[1]), value='zinc', cell=1, out='map.tif')")
        with subprocess.Popen([sys.executable, "-c", program, MEUSE], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as python:
            next(line for line in python.stdout if line.startswith("predict"))
            with open(f"/proc/{python.pid}/task/{python.pid}/children") as children:
                tool = int(children.read())
            python.send_signal(signal.SIGINT)
            self.assertIn("KeyboardInterrupt", python.communicate(timeout=60)[1])
        self.assertFalse(os.path.exists(f"/proc/{tool}"))
        self.assertEqual([self.temporary], list(self.folder.iterdir()))
