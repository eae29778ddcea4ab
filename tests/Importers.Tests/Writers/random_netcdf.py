"""Seeded netCDF files that vary the CF conventions. The rows to expect are read back by netCDF4, cftime and pyproj."""
import cftime
import netCDF4
import numpy as np
import pyproj

from cases import case, finish, put, start

FILES = 300
FLAT = ["points", "grid", "transposed", "swath", "series", "stations", "counted", "indexed", "gathered", "projected"]
GROUPED = ["ancestor", "sibling", "path", "tables", "beams"]
MAPPINGS = [
    dict(grid_mapping_name="lambert_conformal_conic", standard_parallel=[33., 45.], longitude_of_central_meridian=-97.,
         latitude_of_projection_origin=40.),
    dict(grid_mapping_name="polar_stereographic", straight_vertical_longitude_from_pole=-45., latitude_of_projection_origin=90.,
         standard_parallel=70.),
    dict(grid_mapping_name="transverse_mercator", longitude_of_central_meridian=9., latitude_of_projection_origin=46.,
         scale_factor_at_central_meridian=0.9996),
    dict(grid_mapping_name="lambert_azimuthal_equal_area", longitude_of_projection_origin=10., latitude_of_projection_origin=52.),
    dict(grid_mapping_name="albers_conical_equal_area", standard_parallel=[29.5, 45.5], longitude_of_central_meridian=-96.,
         latitude_of_projection_origin=23.),
]
LENGTHS = {"m": 1, "km": 1000, "metres": 1, "100 km": 1e5, "ft": 0.3048, "US_survey_foot": 1200 / 3937}
ORIGINS = ["1970-01-01", "2001-3-7 6:30", "1900-01-01 00:00:00.0", "2010-01-01T12:00:00Z", "1990-06-01 00:00:00 -06:00", "1-1-1 00:00:00"]


class Table:
    """One value with its coordinates, written into a group and then read back."""

    def __init__(self, random, is_hdf5):
        self.random, self.is_hdf5 = random, is_hdf5
        self.naming = self.pick(["name", "standard_name", "units", "listed"])
        self.names = self.pick([("lon", "lat"), ("longitude", "latitude"), ("Longitude", "Latitude")]) if self.naming == "name" else ("a",
                                                                                                                                      "b")
        self.time_units = f"{self.pick(['seconds', 'minutes', 'hours', 'days'])} since {self.pick(ORIGINS)}"
        self.calendar = self.pick(["standard", "gregorian", "proleptic_gregorian", "noleap", "360_day"])
        self.value_name = "tracer"
        self.time = self.projection = None
        self.owners = {}

    def pick(self, choices):
        return choices[self.random.integers(len(choices))]

    def place(self, group, x_dimensions, y_dimensions, sizes):
        def axis(name, dimensions, low, high, standard_name, units):
            marks = dict(name={}, standard_name=dict(standard_name=standard_name)).get(self.naming, dict(units=units))
            data = self.random.uniform(low, high, [sizes[each] for each in dimensions.split()])
            return put(group, name, dimensions, data, self.pick(["f4", "f8"]), **marks)
        self.x = axis(self.names[0], x_dimensions, 20, 300, "longitude", self.pick(["degrees_east", "degree_E", "degreeE"]))
        self.y = axis(self.names[1], y_dimensions, -80, 80, "latitude", self.pick(["degrees_north", "degree_N", "degreesN"]))
        if self.naming == "listed":
            for name, units in (("aaa", "degrees_east"), ("aab", "degrees_north")):
                put(group, name, self.x.dimensions, np.full(self.x.shape, 7.), units=units)

    def project(self, group, sizes):
        unit, mapping = self.pick(list(LENGTHS)), dict(self.pick(MAPPINGS), semi_major_axis=6378137., inverse_flattening=298.257223563)
        self.projection = pyproj.CRS.from_cf(mapping), LENGTHS[unit]
        put(group, "another", "", 0, "i4", **dict(MAPPINGS[2], longitude_of_central_meridian=100.))
        put(group, "projection", "", 0, "i4", **mapping, **self.pick([{}, dict(crs_wkt=self.projection[0].to_wkt())]))
        self.x, self.y = (
            put(group, name, dimension, self.random.uniform(-3e5, 3e5, sizes[dimension]) / LENGTHS[unit], units=unit,
                **self.pick([dict(standard_name=f"projection_{letter}_coordinate"), dict(axis=letter.upper())]))
            for name, dimension, letter in (("across", "i", "x"), ("along", "j", "y")))

    def date(self, group, dimension, count):
        first = cftime.date2num(cftime.datetime(2015, 2, 27, calendar=self.calendar), self.time_units, self.calendar)
        marks = self.pick([dict(standard_name="time"), dict(axis="T")])
        self.time = put(group, "t", dimension, np.floor(first) + 3. * np.arange(count), units=self.time_units, calendar=self.calendar,
                        **marks)

    def measure(self, group, dimensions, sizes, prefix=""):
        random, shape = self.random, [sizes[each] for each in dimensions.split()]
        dtype = self.pick(["f4", "f8", "i1", "i2", "i4"] + ["u1", "u2", "i8"] * self.is_hdf5)
        kind = np.dtype(dtype).type
        data = (random.uniform(10, 120, shape)).astype(dtype)
        attributes = dict(units="mg m-3")
        if dtype[0] != "f" and random.random() < 0.7:
            real = self.pick([np.float32, np.float64])
            attributes.update(scale_factor=real(self.pick([0.01, 0.5, -2, 1e-7])), **self.pick([{}, dict(add_offset=real(273.15))]))
        gaps, holes = self.pick(["_FillValue", "missing_value", "both", "default", "nan", "unsigned"]), random.random(shape) < 0.15
        if gaps in ("_FillValue", "missing_value", "both"):
            data[holes] = attributes["missing_value" if gaps == "missing_value" else "_FillValue"] = kind(5)
        if gaps == "both":
            data.flat[0], attributes["missing_value"] = 7, np.array([6, 7], dtype)
        if gaps == "default" and dtype[1] != "1":
            data[holes] = netCDF4.default_fillvals[dtype]
        if gaps == "nan" and dtype[0] == "f":
            data[holes] = np.nan
        if gaps == "unsigned" and dtype in ("i1", "i2"):
            data[holes], attributes["_Unsigned"] = -20, "true"
        else:
            attributes.update(self.pick([{}, {}, dict(valid_range=np.array([20, 110], dtype)), dict(valid_min=kind(25)),
                                         dict(valid_max=kind(100))]))
        if self.naming == "listed" or prefix or random.random() < 0.3:
            attributes["coordinates"] = f"{prefix}{self.x.name} {prefix}{self.y.name}"
        if self.projection:
            attributes["grid_mapping"] = self.pick(["projection", "another: p q projection: across along"])
        storage = self.pick([{}, dict(zlib=True), dict(zlib=True, shuffle=False, fletcher32=True),
                             dict(endian="big")]) if self.is_hdf5 else {}
        self.value = put(group, self.value_name, dimensions, data, ">" + dtype if "endian" in storage else dtype, storage, **attributes)

    def annotate(self, group, has_error):
        """A flag in one of its three forms, and an error in another unit."""
        dimensions, shape, linked = self.value.dimensions, self.value.shape, []
        states, form = self.random.choice(4, shape, p=[0.6, 0.2, 0.1, 0.1]), self.pick([None, "values", "masks", "fields"])
        self.good, self.error = np.full(shape, True), None
        if form == "values":
            put(group, "state", dimensions, states, "i1", flag_values=np.arange(4, dtype="i1"),
                flag_meanings="good_data not_evaluated suspect bad_data")
            self.good = states < 2
        if form == "masks":
            put(group, "state", dimensions, states, "i2", flag_masks=np.array([1, 2], "i2"), flag_meanings="daytime retrieval_failed")
            self.good = states & 2 == 0
        if form == "fields":
            put(group, "state", dimensions, states * 2, "i1", flag_masks=np.array([1, 6, 6, 6], "i1"),
                flag_values=np.array([1, 2, 4, 6], "i1"),
                flag_meanings="over_water fair_quality poor_quality high_quality")
            self.good = states != 2
        linked += ["state"] if form else []
        if has_error:
            unit, factor = self.pick([("mg m-3", 1), ("mg/m^3", 1), ("ug m-3", 1e-3), ("g.m-3", 1e3), ("ug/L", 1), ("percent", None)])
            errors = put(group, "spread", dimensions, self.random.uniform(1, 2, shape), units=unit, standard_name="tracer standard_error")
            self.error, linked = (errors, factor), linked + ["spread"]
        if linked:
            self.value.ancillary_variables = " ".join(linked)

    def rows(self):
        cells = dict(zip(self.value.dimensions, np.indices(self.value.shape)))
        for dimension, (samples, owners) in self.owners.items():
            cells[dimension] = owners[cells[samples]]

        def spread(variable):
            return np.ma.filled(variable[...].astype(float), np.nan)[tuple(cells[each] for each in variable.dimensions)]
        rows = dict(x=spread(self.x), y=spread(self.y), value=spread(self.value))
        if self.projection:
            crs, metres = self.projection
            rows["x"], rows["y"] = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True).transform(rows["x"] * metres,
                                                                                                                rows["y"] * metres)
        if self.time is not None:
            rows["time"] = spread(self.time)
            if self.calendar not in ("noleap", "360_day"):
                dates = cftime.num2date(rows["time"], self.time_units, self.calendar)
                rows["time"] = cftime.date2num(dates, "seconds since 1970-01-01", self.calendar)
        if self.error:
            rows["error"] = spread(self.error[0]) * (self.error[1] or abs(rows["value"]) / 100)
        return {name: column[self.good & np.isfinite(rows["value"])] for name, column in rows.items()}


def write_flat(table, file, layout, sizes):
    random, n, stations = table.random, sizes["n"], sizes["i"]
    axes, dimensions = dict(
        points=(("n", "n"), "n"), grid=(("i", "j"), "j i"), transposed=(("i", "j"), "i j"), swath=(("j i", "j i"), "j i"),
        series=(("i", "j"), "t j i"),
        stations=(("i", "i"), table.pick(["i t", "t i"])), counted=(("i", "i"), "n"), indexed=(("i", "i"), "n"),
        gathered=(("i", "j"), "t n"),
        projected=(None, "j i"))[layout]
    if axes:
        table.place(file, *axes, sizes)
    else:
        table.project(file, sizes)
    if "t" in dimensions.split() or dimensions == "n":
        table.date(file, "n" if dimensions == "n" else "t", sizes["n" if dimensions == "n" else "t"])
    owners = random.integers(stations, size=n)
    if layout == "counted":
        put(file, "row_size", "i", np.bincount(owners, minlength=stations), "i4", sample_dimension="n")
        table.owners = dict(i=("n", np.sort(owners)))
    if layout == "indexed":
        put(file, "owner", "n", owners, "i4", instance_dimension="i")
        table.owners = dict(i=("n", owners))
    if layout == "gathered":
        kept = put(file, "n", "n", np.sort(random.choice(stations * sizes["j"], n, replace=False)), "i4", compress="j i")
        table.owners = {name: ("n", index) for name, index in zip("ji", np.unravel_index(kept[:], (sizes["j"], stations)))}
    table.measure(file, dimensions, sizes)


def write_grouped(table, file, layout, sizes, has_error):
    """Gives the rows. Every other group is as long as the value's, so that only scope tells their coordinates apart."""
    parts = []
    for name in ("beam1", "beam2", "beam3") if layout in ("tables", "beams") else ("product",):
        if layout in ("sibling", "path"):
            file.createDimension("n", sizes["n"])
        home = file.createGroup(name)
        geolocation = dict(ancestor=file, sibling="geolocation", path="elsewhere").get(layout, home)
        table.value_name = name if layout == "tables" and name != "beam2" else "tracer"
        table.place(file.createGroup(geolocation) if isinstance(geolocation, str) else geolocation, "n", "n", sizes)
        table.measure(home, "n", sizes, table.pick(["/elsewhere/", "../elsewhere/"]) if layout == "path" else "")
        table.annotate(home, has_error)
        parts += [table.rows()] if table.value_name == "tracer" else []
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def write(seed):
    random, layout = np.random.default_rng(seed), (FLAT + GROUPED)[seed % len(FLAT + GROUPED)]
    kind = "NETCDF4" if layout in GROUPED else random.choice(["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4",
                                                              "NETCDF4"])
    table, has_error, name = Table(random, kind == "NETCDF4"), random.random() < 0.4, f"{seed}-{layout}"
    sizes = dict(i=random.integers(5, 8), j=random.integers(5, 8), t=random.integers(1, 6), n=random.integers(15, 25))
    if table.naming == "listed" and layout in ("ancestor", "sibling"):
        table.naming = "units"
    with netCDF4.Dataset(name + ".nc", "w", format=kind) as file:
        if layout == "series" and random.random() < 0.5:
            file.createDimension("t", None)
        if layout in GROUPED:
            rows = write_grouped(table, file, layout, sizes, has_error)
        else:
            write_flat(table, file, layout, sizes)
            table.annotate(file, has_error)
            rows = table.rows()
    case(name, name + ".nc", dict(Value="tracer") if layout == "tables" or random.random() < 0.5 else {}, **rows)


start()
for each in range(FILES):
    write(each)
finish()
