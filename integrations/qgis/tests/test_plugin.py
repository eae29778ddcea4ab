"""Installs the plugin's zip in a real QGIS with no screen, and runs it. .ci/qgis sets the environment.

The pictures that QGIS draws are kept in artifacts/qgis.
"""
import configparser
import json
import os
import subprocess
import sys
import tempfile
import unittest
import zipfile
from contextlib import ExitStack
from pathlib import Path
from unittest import mock

import numpy
import qgis.utils
from osgeo import gdal
from qgis.core import (
    Qgis, QgsApplication, QgsCoordinateReferenceSystem, QgsFeature, QgsField, QgsGeometry, QgsLayerTreeModel, QgsLegendRenderer,
    QgsLegendSettings, QgsMapRendererSequentialJob, QgsMapSettings, QgsProcessingContext, QgsProcessingException,
    QgsProcessingFeatureSourceDefinition, QgsProcessingFeedback, QgsProject, QgsRasterLayer, QgsRasterRange, QgsRenderContext,
    QgsVectorLayer,
)
from qgis.gui import QgsBrowserGuiModel, QgsLayerTreeView, QgsMapCanvas
from qgis.PyQt.QtCore import QMetaType, QSize, QUrl, QVariant
from qgis.PyQt.QtGui import QImage, QPainter
from qgis.PyQt.QtWidgets import QMainWindow

ROOT = Path(__file__).resolve().parents[3]
MEUSE, AREA = str(ROOT / "sample-data/meuse.csv"), str(ROOT / "sample-data/meuse-area.geojson")
PICTURES = ROOT / "artifacts/qgis" / Qgis.version().partition("-")[0]
NUMBER = QMetaType.Type.Double if Qgis.versionInt() >= 33800 else QVariant.Double
TEXT = QMetaType.Type.QString if Qgis.versionInt() >= 33800 else QVariant.String
MODEL = {"KERNEL": "spherical", "VARIANCE": "130000", "RANGE": "900", "NUGGET": "25000"}
MODEL_WORDS = [word for name, value in MODEL.items() for word in (f"--{name.lower()}", value)]

PROFILE = tempfile.TemporaryDirectory()
os.environ["QGIS_CUSTOM_CONFIG_PATH"] = PROFILE.name
APPLICATION = QgsApplication([], True, PROFILE.name)
APPLICATION.initQgis()
gdal.UseExceptions()

# Processing needs a running application.
import processing  # noqa: E402
from processing.core.Processing import Processing  # noqa: E402
from processing.gui.AlgorithmDialog import AlgorithmDialog  # noqa: E402


def setUpModule():
    Processing.initialize()
    plugins = Path(PROFILE.name, "profiles/default/python/plugins")
    options = ["--out", PROFILE.name, "--repository", "https://example.org/geostat", "--email", "geostat@example.org"]
    built = subprocess.check_output([sys.executable, ROOT / "integrations/package.py", "qgis", *options], text=True)
    with zipfile.ZipFile(built.strip()) as archive:
        archive.extractall(plugins)
    sys.path.append(str(plugins))
    qgis.utils.plugin_paths = [str(plugins)]
    qgis.utils.updateAvailablePlugins()
    assert qgis.utils.loadPlugin("geostat_qgis") and qgis.utils.startPlugin("geostat_qgis")
    PICTURES.mkdir(parents=True, exist_ok=True)


def tearDownModule():
    assert qgis.utils.unloadPlugin("geostat_qgis")
    assert QgsApplication.processingRegistry().providerById("geostat") is None
    PROFILE.cleanup()


def soil(crs="EPSG:28992"):
    layer = QgsVectorLayer(f"{QUrl.fromLocalFile(MEUSE).toString()}?xField=x&yField=y", "soil", "delimitedtext")
    layer.setCrs(QgsCoordinateReferenceSystem(crs))
    return layer


def band(path, number):
    return gdal.Open(str(path)).ReadAsArray()[number - 1]


def draw(name, layers):
    """Saves the map of some layers beside the project's legend, and gives the colours of the map."""
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[-1].crs())
    settings.setExtent(layers[-1].extent())
    settings.setOutputSize(QSize(480, 600))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    drawn = job.renderedImage()

    picture = QImage(700, 600, QImage.Format.Format_RGB32)
    picture.fill(0xFFFFFF)
    painter = QPainter(picture)
    painter.drawImage(0, 0, drawn)
    painter.translate(490, 0)
    context = QgsRenderContext.fromQPainter(painter)
    painter.scale(context.scaleFactor(), context.scaleFactor())
    model = QgsLayerTreeModel(QgsProject.instance().layerTreeRoot())
    QgsLegendRenderer(model, QgsLegendSettings()).drawLegend(context)
    painter.end()
    picture.save(str(PICTURES / f"{name}.png"))
    return {drawn.pixelColor(x, y).getRgb()[:3] for x in range(480) for y in range(0, 600, 2)}


class Recorder(QgsProcessingFeedback):
    def __init__(self, cancel_at=None):
        super().__init__()
        self.stages, self.warnings, self._cancel_at = [], [], cancel_at

    def setProgressText(self, text):
        self.stages.append(text)
        if text == self._cancel_at:
            self.cancel()

    def pushWarning(self, warning):
        self.warnings.append(warning)


class PluginTests(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(suffix=" -é'")))
        self.temporary = self.enterContext(tempfile.TemporaryDirectory())
        self.enterContext(mock.patch.object(tempfile, "tempdir", self.temporary))
        self.project = QgsProject.instance()
        self.soil = soil()
        self.project.addMapLayer(self.soil, False)

    def tearDown(self):
        self.project.clear()
        self.assertEqual([], os.listdir(self.temporary))

    def run_and_load(self, name, file, feedback=None, **values):
        values = {"INPUT": self.soil, "VALUE": "zinc", "OUTPUT": str(self.folder / file), **values}
        context = QgsProcessingContext()
        context.setProject(self.project)
        return processing.runAndLoadResults(f"geostat:{name}", values, feedback=feedback or Recorder(), context=context)

    def layer(self, name):
        (layer,) = self.project.mapLayersByName(name)
        return layer

    def tool(self, *words):
        command = [os.environ["GEOSTAT"], *map(str, words), "--crs", "EPSG:28992", "--value", "zinc", *MODEL_WORDS, "--json"]
        return json.loads(subprocess.check_output(command))

    def assert_has_colour(self, colours, wanted):
        self.assertLess(numpy.abs(numpy.array(list(colours)) - wanted).max(axis=1).min(), 12)

    def test_krige_gives_styled_layers_of_the_mean_and_the_sd(self):
        feedback = Recorder()
        results = self.run_and_load("krige", "zinc.tif", feedback, CELL="20m", MASK=AREA, UNIT="mg/kg", REPORT=str(self.folder / "r.html"))
        mean, sd = self.layer("zinc mean"), self.layer("zinc sd")
        self.assertEqual(["zinc mean", "zinc sd"], [node.name() for node in self.project.layerTreeRoot().children()])
        self.assertEqual(([1], [2], "EPSG:28992"), (mean.renderer().usesBands(), sd.renderer().usesBands(), mean.crs().authid()))
        colours = draw("krige", [mean])
        for viridis in [(0x44, 0x01, 0x54), (0x21, 0x91, 0x8C), (0xFD, 0xE7, 0x25)]:
            self.assert_has_colour(colours, viridis)
        self.assert_has_colour(draw("sd", [sd]), (0xFC, 0xFD, 0xBF))
        self.assertIn("Predict", feedback.stages)
        self.assertRegex(feedback.textLog(), "(?s)Used 155 of 155 rows.*Fit: chose")
        self.assertTrue(Path(results["REPORT"]).is_file())

    def test_exceedance_gets_a_layer(self):
        self.run_and_load("krige", "zinc.tif", CELL="20m", MASK=AREA, EXCEED="500", UNIT="mg/kg", **MODEL)
        above = self.layer("zinc probability above 500 mg/kg")
        renderer = above.renderer()
        self.assertEqual(([3], 0, 1), (renderer.usesBands(), renderer.classificationMin(), renderer.classificationMax()))
        self.assert_has_colour(draw("exceed", [above]), (0xCA, 0x00, 0x20))

    def test_each_date_gets_a_group_on_one_colour_scale(self):
        self.soil.addExpressionField("'2020-06-0' || (1 + $id % 5)", QgsField("date", TEXT))
        self.run_and_load("krige", "zinc.tif", CELL="40m", MASK=AREA, AT_TIME="2020-06-02,2020-06-04", TIME_RANGE="3d", **MODEL)
        (series,) = self.project.layerTreeRoot().children()
        self.assertEqual([("2020-06-02", True), ("2020-06-04", False)], [(group.name(), group.isVisible()) for group in series.children()])
        layers = [node.layer() for node in series.findLayers()]
        self.assertEqual([[1], [2], [3], [4]], [layer.renderer().usesBands() for layer in layers])
        self.assertEqual("zinc sd 2020-06-04", layers[3].name())
        self.assertEqual(layers[0].renderer().classificationMax(), layers[2].renderer().classificationMax())
        self.assert_has_colour(draw("series", [layers[2]]), (0x21, 0x91, 0x8C))

    def test_picked_rasters_are_covariates_in_any_format(self):
        lead = self.run_and_load("krige", "lead.tif", VALUE="lead", CELL="100m", **MODEL)["OUTPUT"]
        gdal.Translate(str(self.folder / "lead.img"), lead, bandList=[1])
        self.tool("krige", MEUSE, "--covariates", lead, "--like", lead, "--out", self.folder / "b.tif")
        for values in ({"COVARIATE_RASTERS": [QgsRasterLayer(str(self.folder / "lead.img"))]}, {"COVARIATES": lead}):
            results = self.run_and_load("krige", "a.tif", LIKE=self.layer("lead mean"), **values, **MODEL)
            numpy.testing.assert_allclose(band(results["OUTPUT"], 1), band(self.folder / "b.tif", 1), rtol=1e-6)

    def test_a_raster_is_filled_where_the_user_has_called_it_nodata(self):
        cells = numpy.add.outer(numpy.arange(20.0), numpy.arange(30.0))
        file = gdal.GetDriverByName("GTiff").Create(str(self.folder / "scene.tif"), 30, 20, 1, gdal.GDT_Float32)
        file.SetGeoTransform([180000, 20, 0, 331000, 0, -20])
        file.GetRasterBand(1).WriteArray(numpy.where(numpy.hypot(*numpy.ogrid[-10:10, -15:15]) < 4, 777, cells))
        del file
        scene = QgsRasterLayer(str(self.folder / "scene.tif"))
        scene.setCrs(self.soil.crs())
        scene.dataProvider().setUserNoDataValue(1, [QgsRasterRange(777, 777)])
        results = self.run_and_load("fill", "a.tif", INPUT=scene, VALUE="", **{**MODEL, "NUGGET": "1"})
        numpy.testing.assert_allclose(band(results["OUTPUT"], 1), cells, atol=0.2)
        self.assertEqual("EPSG:28992", self.layer("mean").crs().authid())

    def test_barriers_and_the_coastline_are_picked(self):
        dike = QgsVectorLayer("LineString?crs=EPSG:28992", "dike", "memory")
        line = QgsFeature()
        line.setGeometry(QgsGeometry.fromWkt("LineString (178000 331500, 180500 331500)"))
        dike.dataProvider().addFeature(line)
        values = {**MODEL, "KERNEL": "exponential", "CELL": "200m", "SUMMARY": str(self.folder / "a.json")}
        results = self.run_and_load("krige", "a.tif", BARRIERS=dike, MASK_COAST=1, **values)
        self.assertIn("180500 331500", str(json.loads(Path(results["SUMMARY"]).read_text())["model"]["barriers"]))
        self.assertFalse(numpy.isnan(band(results["OUTPUT"], 1)).any())
        with self.assertRaisesRegex(QgsProcessingException, "“Mask” is given in more than one way"):
            self.run_and_load("krige", "b.tif", MASK=AREA, MASK_COAST=1, **values)

    def test_every_option_has_a_short_label(self):
        labels = sys.modules["geostat_qgis.labels"].LABELS
        algorithms = QgsApplication.processingRegistry().providerById("geostat").algorithms()
        offered = {option.name for algorithm in algorithms for option in algorithm._options()}
        self.assertEqual(set(), offered - labels.keys())
        self.assertLessEqual(max(map(len, labels.values())), 45)

    def test_the_metadata_are_those_that_the_plugin_repository_requires(self):
        metadata = configparser.ConfigParser()
        metadata.read(Path(sys.modules["geostat_qgis"].__file__).with_name("metadata.txt"))
        for key in ("name", "description", "about", "version", "qgisMinimumVersion", "author", "email", "repository", "tracker"):
            self.assertTrue(metadata["general"][key])

    def test_a_selection_gives_the_tools_numbers_for_those_rows(self):
        self.soil.selectByExpression("y > 331000")
        chosen = QgsProcessingFeatureSourceDefinition(self.soil.id(), selectedFeaturesOnly=True)
        results = self.run_and_load(
            "krige", "a.tif", INPUT=chosen, CELL=100, EXTENT="179000,181000,331000,333000 [EPSG:28992]", BLOCK="yes", METHOD=2,
            SUMMARY=str(self.folder / "a.json"), **MODEL)
        self.tool(
            "krige", MEUSE, "--where", "y > 331000", "--cell", 100, "--extent", "179000,331000,181000,333000", "--block",
            "--method", "exact", "--out", self.folder / "b.tif")
        self.assertEqual(self.soil.selectedFeatureCount(), json.loads(Path(results["SUMMARY"]).read_text())["observations"]["used"])
        for number in (1, 2):
            numpy.testing.assert_array_equal(band(results["OUTPUT"], number), band(self.folder / "b.tif", number))

    def test_odd_fields_and_geometry_in_another_system(self):
        # The fields x and y now disagree with the geometry, which must win.
        moved = processing.run("native:reprojectlayer", {"INPUT": self.soil, "TARGET_CRS": "EPSG:32631", "OUTPUT": "memory:"})["OUTPUT"]
        moved = processing.run("native:promotetomulti", {"INPUT": moved, "OUTPUT": "memory:"})["OUTPUT"]
        name = "-цинк \"dry\", it's"
        moved.addExpressionField('"zinc"', QgsField(name, NUMBER))
        moved.addExpressionField("7", QgsField("fid", NUMBER))
        self.run_and_load("krige", "a.tif", INPUT=moved, VALUE=name, CELL="100m", **MODEL)
        self.assertTrue(self.layer(f"{name} mean").extent().contains(moved.extent()))
        self.assertEqual("EPSG:32631", self.layer(f"{name} mean").crs().authid())

    def test_krige_at_points_and_over_polygons(self):
        self.run_and_load("krigeat", "points.gpkg", AT=self.soil, **MODEL)
        points = self.layer("zinc predictions")
        self.assertEqual((155, "mean"), (points.featureCount(), points.renderer().classAttribute()))
        self.assert_has_colour(draw("krigeat", [points]), (0xFD, 0xE7, 0x25))
        results = self.run_and_load("krigeat", "area.gpkg", REGIONS=AREA, **MODEL)
        self.assertTrue(300 < next(QgsVectorLayer(results["OUTPUT"]).getFeatures())["mean"] < 500)
        with self.assertRaisesRegex(QgsProcessingException, "“Points to predict at” or “Polygons to average over”"):
            self.run_and_load("krigeat", "none.gpkg")

    def test_validate_gives_the_tools_scores(self):
        results = self.run_and_load("validate", "rows.gpkg", FOLDS="loo", **MODEL)
        self.assertEqual(self.tool("validate", MEUSE, "--folds", "loo")["rmse"], results["RMSE"])
        self.assert_has_colour(draw("validate", [self.layer("zinc held-out rows")]), (0x20, 0x65, 0xAB))

    def test_simulate_gives_a_band_for_each_realisation(self):
        self.run_and_load("simulate", "draws.tif", COUNT=3, CELL="40m", MASK=AREA, **MODEL)
        draws = self.layer("zinc realisations")
        self.assertEqual(3, draws.bandCount())
        self.assert_has_colour(draw("simulate", [draws]), (0x21, 0x91, 0x8C))

    def test_place_gives_ranked_sites(self):
        results = self.run_and_load("place", "sites.gpkg", COUNT=5, CELL="100m", MASK=AREA, **MODEL)
        sites = self.layer("zinc sites")
        self.assertEqual([1, 2, 3, 4, 5], [site["rank"] for site in sites.getFeatures()])
        self.assertLess(results["SD_AFTER"], results["SD_BEFORE"])
        self.assertTrue(sites.labelsEnabled())
        draw("place", [sites, QgsVectorLayer(AREA)])

    def test_the_dialog_runs_in_the_background_and_loads_styled_layers(self):
        window = QMainWindow()
        interface = mock.Mock(**{"mainWindow.return_value": window, "mapCanvas.return_value": QgsMapCanvas(window)})
        interface.browserModel.return_value = QgsBrowserGuiModel(window)
        interface.activeLayer.return_value = self.soil
        interface.layerTreeView.return_value = QgsLayerTreeView(window)
        with ExitStack() as patches:
            for module in [module for name, module in sys.modules.items() if name.startswith("processing.") and hasattr(module, "iface")]:
                patches.enter_context(mock.patch.object(module, "iface", interface))
            dialog = AlgorithmDialog(QgsApplication.processingRegistry().createAlgorithmById("geostat:krige"))
            dialog.setParameters({"INPUT": self.soil.id(), "VALUE": "zinc", "CELL": "100m"})
            dialog.resize(900, 900)
            dialog.grab().save(str(PICTURES / "dialog.png"))
            dialog.runAlgorithm()
            while QgsApplication.taskManager().countActiveTasks():
                APPLICATION.processEvents()
            APPLICATION.processEvents()
        self.assertEqual([2], self.layer("zinc sd").renderer().usesBands())

    def test_the_tools_style_is_found_for_the_raster_alone(self):
        self.tool("krige", MEUSE, "--cell", 200, "--unit", "mg/kg", "--out", self.folder / "map.tif", "--out", self.folder / "map.gpkg")
        raster, cells = QgsRasterLayer(str(self.folder / "map.tif")), QgsVectorLayer(str(self.folder / "map.gpkg"))
        self.assertEqual("singlebandpseudocolor", raster.renderer().type())
        self.assertRegex(raster.renderer().shader().rasterShaderFunction().legendSettings().maximumLabel(), r"^\d+ mg/kg$")
        self.assertEqual("singleSymbol", cells.renderer().type())

    def test_cancelling_leaves_no_file_and_no_layer(self):
        self.run_and_load("krige", "large.tif", Recorder(cancel_at="Predict"), CELL="1m", **MODEL)
        self.assertEqual(([], 1), (list(self.folder.iterdir()), self.project.count()))

    def test_warnings_and_errors_are_the_tools_own(self):
        feedback = Recorder()
        self.soil.addExpressionField('if("zinc" > 1800, -9999, "zinc")', QgsField("filled", NUMBER))
        self.run_and_load("krige", "a.tif", feedback, VALUE="filled", CELL="500m", **MODEL)
        self.assertIn("-9999", " ".join(feedback.warnings))
        with self.assertRaisesRegex(QgsProcessingException, "“Cell size”"):
            self.run_and_load("krige", "b.tif", CELL="wide", **MODEL)

    def test_a_layer_with_no_system_needs_one_or_none(self):
        with self.assertRaisesRegex(QgsProcessingException, "'soil' has no coordinate system.*Layer Properties"):
            self.run_and_load("krige", "a.tif", INPUT=soil(crs=""), **MODEL)
        self.run_and_load("krige", "a.tif", INPUT=soil(crs=""), CRS="none", CELL=500, **MODEL)
        self.assertFalse(self.layer("zinc mean").crs().isValid())

    def test_a_missing_or_other_tool_is_explained(self):
        other = self.folder / "other"
        other.write_text("#!/bin/sh\necho '{\"version\": \"99.0.0\"}'\n")
        other.chmod(0o755)
        provider = QgsApplication.processingRegistry().providerById("geostat")
        self.addCleanup(provider.refreshAlgorithms)
        for path, message in [("", "was not found"), (str(other), "is geostat 99.0.0")]:
            with self.subTest(message), mock.patch.dict(os.environ, GEOSTAT=path, PATH="", HOME=str(self.folder)):
                provider.refreshAlgorithms()
                self.assertIn("unpack it", provider.algorithm("krige").shortHelpString())
                with self.assertRaisesRegex(QgsProcessingException, message + ".*unpack it"):
                    self.run_and_load("krige", "a.tif")

    @unittest.skipIf(Qgis.versionInt() < 32400, "qgis_process takes JSON from 3.24 on.")
    def test_qgis_process_runs_the_plugin(self):
        subprocess.run(["qgis_process", "plugins", "enable", "geostat_qgis"], check=True, capture_output=True)
        request = {"inputs": {"INPUT": soil().source().join(["delimitedtext://", "&crs=EPSG:28992"]), "VALUE": "zinc", "FOLDS": "loo",
                              "OUTPUT": str(self.folder / "rows.gpkg"), **MODEL}}
        printed = subprocess.check_output(["qgis_process", "run", "geostat:validate", "-"], input=json.dumps(request), text=True)
        self.assertEqual(155, json.loads(printed)["results"]["COUNT"])
