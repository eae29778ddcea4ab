"""xarray objects stand wherever the tool takes a raster."""
import numpy
import pandas
import pyproj
import xarray
from numpy.testing import assert_allclose, assert_array_equal
from support import Case

import geostat

MODEL = {"kernel": "matern32", "variance": 4, "range": "8km", "nugget": 0.001}


def on_grid(function, name, **attributes):
    """A square grid in rioxarray's manner, but from south to north and with names of its own."""
    steps = numpy.arange(16)
    system = xarray.DataArray(0, attrs=pyproj.CRS(32632).to_cf())
    coordinates = {"northing": 5200500 + 1000.0 * steps, "easting": 500500 + 1000.0 * steps, "spatial_ref": system}
    return xarray.DataArray(function(steps[None, :], steps[:, None]), coordinates, ("northing", "easting"), name, attributes)


class ArrayTests(Case):
    def setUp(self):
        super().setUp()
        self.clear = on_grid(lambda x, y: 290 + 2 * numpy.sin(x / 5) + y / 8, "lst", units="K")
        self.is_clear = on_grid(lambda x, y: numpy.hypot(x - 6, y - 9) > 2.5, "is_clear")
        self.cloudy = self.clear.where(self.is_clear)

    def test_a_cloudy_scene_is_filled_on_its_own_coordinates(self):
        filled = geostat.krige(self.cloudy, **MODEL)
        xarray.align(filled["mean"], self.clear, join="exact")
        self.assertEqual((self.clear.dims, "K"), (filled["mean"].dims, filled["sd"].units))
        self.assertEqual(32632, pyproj.CRS.from_cf(filled.crs.attrs).to_epsg())
        assert_allclose(filled["mean"], self.clear, atol=0.05)

        rows = self.cloudy.to_dataframe().dropna().reset_index()
        wanted = geostat.krige(rows, x="easting", y="northing", value="lst", crs=32632, like=filled, **MODEL)
        assert_allclose(filled["sd"], wanted["sd"], rtol=1e-4)

    def test_the_packing_of_its_first_file_does_not_touch_the_values(self):
        scene = self.cloudy.assign_attrs(valid_range=[7500, 32000], history={"steps": None}).expand_dims(band=[1])
        scene.encoding = {"dtype": "int8", "scale_factor": 0.02}
        assert_array_equal(geostat.krige(scene, **MODEL)["mean"], geostat.krige(self.cloudy.to_dataset(), value="lst", **MODEL)["mean"])

    def test_arrays_are_covariates_classes_and_masks(self):
        height = on_grid(lambda x, y: (7 * x + 13 * y) % 10 * 100.0, "height, m")
        cover = on_grid(lambda x, y: (x * y) % 3, "cover", flag_values=[0, 1, 2])
        truth = self.clear - height / 100 + 5 * (cover == 1)
        inside = height < 900
        filled = geostat.krige(truth.where(self.is_clear), covariates=[height, cover], mask=inside, **MODEL)
        assert_allclose(filled["mean"], truth.where(inside), atol=0.05)

    def test_a_stack_in_degrees_is_filled_in_time(self):
        days = pandas.date_range("2024-07-01", periods=3)
        stack = xarray.concat([self.clear, self.cloudy + 1, self.clear + 2], pandas.Index(days, name="time")).drop_vars("spatial_ref")
        stack = stack.rename(northing="lat", easting="lon").assign_coords(lat=47 + numpy.arange(16) / 100, lon=9 + numpy.arange(16) / 100)
        filled = geostat.krige(stack, time_range="5d", **MODEL)
        xarray.align(filled["mean"], stack, join="exact")
        assert_allclose(filled["mean"][1], self.clear + 1, atol=0.1)

    def test_an_array_with_no_system_needs_one_or_none(self):
        bare = self.cloudy.drop_vars("spatial_ref")
        with self.assertRaisesRegex(geostat.InputError, "no coordinate system.*decode_coords"):
            geostat.krige(bare, **MODEL)
        self.assertNotIn("crs", geostat.krige(bare, crs="none", **{**MODEL, "range": 8000}).coords)

    def test_a_unit_of_time_stays_a_number(self):
        for unit in ("days", "days since 2024-01-01"):
            filled = geostat.krige(self.cloudy, unit=unit, **MODEL)
            self.assertEqual(("float32", unit), (filled["mean"].dtype, filled["mean"].units))
