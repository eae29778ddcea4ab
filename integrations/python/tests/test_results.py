"""What comes back is the tool's own numbers, in the shapes that Python users expect."""
import datetime
import inspect

import geopandas
import numpy
import pandas
import pyproj
from numpy.testing import assert_allclose, assert_array_equal
from support import AREA, MEUSE, MODEL, MODEL_WORDS, ROOT, Case

import geostat


class GridTests(Case):
    def test_a_grid_has_the_tools_numbers_and_system(self):
        result = geostat.krige(self.soil, value="zinc", crs=28992, cell="200m", unit="mg/kg", exceed=[500], **MODEL)
        cells = self.tool_table("krige", MEUSE, "--value", "zinc", "--crs", "EPSG:28992", "--cell", "200m", "--exceed", 500, *MODEL_WORDS)
        for name in ("mean", "sd", "p_above_500"):
            assert_array_equal(result[name].values.ravel(), cells[name].astype("float32"))
        assert_array_equal(numpy.tile(result.x, result.sizes["y"]), cells.x)
        self.assertEqual(28992, pyproj.CRS.from_cf(result["mean"].crs.attrs).to_epsg())
        self.assertEqual("mg/kg", result["sd"].units)
        self.assertEqual((155, []), (geostat.summary(result)["observations"]["used"], geostat.summary(result)["outputs"]))
        result.to_netcdf("again.nc")

    def test_a_geodataframe_brings_its_system_and_a_mask_its_own(self):
        layer = geopandas.GeoDataFrame(
            {"zinc": self.soil.zinc, "fid": 7, "kind": pandas.Categorical(["a"] * 155)},
            geometry=geopandas.points_from_xy(self.soil.x, self.soil.y), crs=28992)
        result = geostat.krige(layer, value="zinc", cell=100, mask=geopandas.read_file(AREA).geometry.to_crs(4326), **MODEL)
        wanted = geostat.krige(MEUSE, value="zinc", cell=100, mask=AREA, crs=layer.crs, out=["map.tif", "map.png"], **MODEL)
        assert_allclose(result["mean"], wanted["mean"], rtol=1e-6)
        self.assertEqual(["map.png", "map.qml", "map.tif"], sorted(path.name for path in self.folder.glob("map.*")))

    def test_times_may_be_an_index_and_pythons_own_types(self):
        days = pandas.Timestamp("2020-06-01", tz="Europe/Amsterdam") + pandas.to_timedelta(numpy.arange(155) % 5, "D")
        timed = self.soil.set_index(days.rename("time"))
        result = geostat.krige(
            timed, value="zinc", cell=500, from_=datetime.date(2020, 6, 1), time_range=datetime.timedelta(days=3),
            at_time=[numpy.datetime64("2020-06-02"), datetime.datetime(2020, 6, 3, 12)], **MODEL)
        assert_array_equal(result.time, numpy.array(["2020-06-02", "2020-06-03T12"], "datetime64[ns]"))
        self.assertEqual(124, geostat.summary(result)["observations"]["used"])  # Local midnight of 1 June is still May in UTC.

    def test_realisations_need_no_data(self):
        draws = geostat.simulate(extent=(-50, -50, 50, 0), cell=10, count=3, seed=2, kernel="exponential", variance=1, range=20)
        self.assertEqual({"realization": 3, "y": 5, "x": 10}, dict(draws["sim"].sizes))


class TableTests(Case):
    def test_points_keep_their_index_types_and_blank_rows(self):
        targets = pandas.DataFrame(
            {"x": [numpy.nan, 179500.5, 181000], "y": [numpy.nan, 331000.25, 333000], "id": [None, "007", "=1"], "mean": [None, 1, 2]},
            index=["c", "a", "a"])
        with self.assertWarnsRegex(geostat.GeostatWarning, "1 missing coordinate"):
            result = geostat.krige(self.soil, value="zinc", at=targets, **MODEL)
        targets.iloc[1:, :2].to_csv("targets.csv", index=False)
        wanted = self.tool_table("krige", MEUSE, "--value", "zinc", "--at", "targets.csv", *MODEL_WORDS)
        pandas.testing.assert_frame_equal(result.iloc[:, :4], targets.rename(columns={"mean": "mean_input"}))
        self.assertEqual(["mean", "sd"], list(result.columns[4:]))
        assert_array_equal(result[["mean", "sd"]], [[numpy.nan, numpy.nan], *wanted[["mean", "sd"]].values])

    def test_a_series_repeats_the_rows(self):
        timed = self.soil.assign(time=pandas.Timestamp("2020-06-01") + pandas.to_timedelta(numpy.arange(155) % 5, "D"))
        targets = self.soil.loc[[5, 9], ["x", "y"]]
        result = geostat.krige(timed, value="zinc", at=targets, at_time=["2020-06-02", "2020-06-04"], time_range="3d", **MODEL)
        self.assertEqual([(5, 2), (9, 2), (5, 4), (9, 4)], list(zip(result.index, result.time.dt.day)))

    def test_a_numeric_categorical_is_a_set_of_classes(self):
        zones = pandas.cut(self.soil.river_distance, [0, 100, 400, 2000], labels=[1, 7, 2])
        soils = [self.soil.assign(zone=zones), self.soil.assign(zone="zone " + zones.astype(str))]
        means = [geostat.krige(soil, value="zinc", covariates=["zone"], at=soil[:5], **MODEL)["mean"] for soil in soils]
        assert_allclose(*means)

    def test_regions_and_sites_come_back_with_geometry(self):
        area = geopandas.read_file(AREA)
        means = geostat.krige(MEUSE, value="zinc", crs="EPSG:28992", regions=area, **MODEL)
        self.assertTrue(means.geometry.geom_equals(area.geometry).all())
        self.assertTrue(300 < means["mean"][0] < 500)
        sites = geostat.place(MEUSE, value="zinc", crs="EPSG:28992", mask=area, cell=200, count=3, **MODEL)
        self.assertEqual(([1, 2, 3], 28992), (list(sites["rank"]), sites.crs.to_epsg()))
        self.assertTrue(sites.within(area.geometry[0]).all())

    def test_a_fitted_model_can_be_given_back(self):
        model = geostat.fit(self.soil, value="zinc", kernel="exponential", transform="log", anisotropy="none", trend="constant")
        scores = geostat.validate(self.soil, value="zinc", model=model, folds="loo")
        rows = scores["predictions"]
        self.assertAlmostEqual(scores["rmse"], numpy.sqrt(((rows["mean"] - rows.observed) ** 2).mean()))
        self.assertLess(scores["rmse"], 0.7 * self.soil.zinc.std())

    def test_the_variogram_is_matherons(self):
        classes = geostat.variogram(self.soil, value="zinc", cutoff=300, width=300, no_fit=True)
        x, y, zinc = (numpy.subtract.outer(*[self.soil[name].values] * 2) for name in ("x", "y", "zinc"))
        near = (numpy.hypot(x, y) <= 300) & (numpy.hypot(x, y) > 0)
        self.assertAlmostEqual(1, classes.gamma[0] / (zinc[near] ** 2 / 2).mean())

    def test_parquet_is_converted_with_its_times(self):
        rows = geostat.convert(ROOT / "sample-data/oco2-simulated.parquet", to="2016-09-10")
        self.assertEqual(geostat.summary(rows)["observations"]["used"], len(rows))
        self.assertLess(rows.time.max(), pandas.Timestamp("2016-09-10", tz="UTC"))


class DescriptionTests(Case):
    def test_keywords_and_help_come_from_the_tool(self):
        self.assertLessEqual({"krige", "simulate", "place", "validate", "inspect"}, set(dir(geostat)))
        self.assertLessEqual({"data", "from_", "to_crs", "min_explained"}, set(inspect.signature(geostat.krige).parameters))
        self.assertNotIn("quantiles", inspect.signature(geostat.simulate).parameters)
        self.assertIn("Polygons outside which cells stay empty", geostat.krige.__doc__)
        self.assertFalse(hasattr(geostat, "krig"))
