"""One simulated file of each kind that a reader can get wrong, written by netCDF4, h5py, pandas, openpyxl or GDAL."""
import zipfile

import cftime
import h5py
import netCDF4
import numpy as np
import openpyxl
import pandas as pd
import pyproj
from osgeo import gdal

from cases import case, finish, put, start

random = np.random.default_rng(1)
N = 24
X, Y, V, W = (random.uniform(low, low + 2, N).round(5) for low in (10, 50, 30, 70))
GOOD = np.arange(N) % 3 > 0
Y2018 = 1514764800


def rows(keep=slice(None), **columns):
    return {name: np.broadcast_to(column, N)[keep] for name, column in dict(dict(x=X, y=Y, value=V), **columns).items()}


def hdf5(path, datasets, **storage):
    """Each dataset is an array, or an array and its attributes."""
    with h5py.File(path, "w") as file:
        for name, data in datasets.items():
            data, attributes = data if isinstance(data, tuple) else (data, {})
            file.create_dataset(name, data=data, **storage).attrs.update(attributes)
    return path


def points(path):
    file = netCDF4.Dataset(path, "w")
    put(file, "lon", "n", X)
    put(file, "lat", "n", Y)
    return file


def sentinel_5p():
    for name, product, has_quality in (("so2", "sulfurdioxide_total_vertical_column", True), ("unlisted", "cloud_albedo", True),
                                       ("subset", "methane_mixing_ratio", False)):
        with netCDF4.Dataset(f"{name}.nc", "w") as file:
            group = file.createGroup("PRODUCT")
            put(group, "time", "time", [86400], "i4", units="seconds since 2018-01-01 00:00:00")
            put(group, "delta_time", "time scanline", [1000 * np.arange(6)], "i4", units="milliseconds")
            put(group, "ground_pixel", "ground_pixel", np.arange(4), "i4", axis="X", units="1")
            for variable, data in {"longitude": X, "latitude": Y, product: V, product + "_precision": V / 10}.items():
                put(group, variable, "time scanline ground_pixel", data.reshape(1, 6, 4))
            if has_quality:
                put(group, "qa_value", "time scanline ground_pixel", (100 * GOOD).reshape(1, 6, 4), "u1", scale_factor=np.float32(0.01))
                put(group.createGroup("SUPPORT_DATA/INPUT_DATA"), "ozone_total_vertical_column", "time scanline ground_pixel",
                    W.reshape(1, 6, 4))
        case(f"Sentinel-5P {name}", f"{name}.nc", **rows(GOOD | (not has_quality), error=V / 10, time=Y2018 + 86400 + np.arange(N) // 4))


def lasers():
    beams = {"BEAM0000": slice(0, 8), "BEAM0001": slice(8, 16), "BEAM0010": slice(16, 16), "BEAM0101": slice(16, 24)}
    columns = dict(lon_lowestmode=X, lat_lowestmode=Y, lon_highestreturn=X + 1, lat_highestreturn=Y + 1, agbd=V, agbd_se=W,
                   l4_quality_flag=GOOD.astype("u1"), delta_time=np.arange(N) * 1., rh=np.outer(V, [1, 2, 3]))
    path = hdf5("gedi.h5", {f"{beam}/{name}": data[part] for beam, part in beams.items() for name, data in columns.items()})
    times = Y2018 + np.arange(N)
    case("GEDI beams", path, notice="groups-joined", **rows(GOOD, error=W, time=times))
    case("GEDI percentile", path, dict(Value="rh[2]"), **rows(GOOD, value=3 * V, time=times))
    case("GEDI one beam", path, dict(Value="BEAM0001/agbd", Time="none", Where="agbd_se > 71"),
         **rows(GOOD & (np.arange(N) // 8 == 1) & (W > 71), error=W))
    case("GEDI profile", path, dict(Value="rh"), refusal=["'rh[0]'"])
    columns = {"longitude": X, "latitude": Y, "delta_time": np.arange(N) * 1., "terrain/h_te_best_fit": V, "terrain/h_te_uncertainty": W}
    path = hdf5("atl08.h5", {f"{beam}/land_segments/{name}": data[part] for beam, part in (("gt1l", slice(12)), ("gt3r", slice(12, N)))
                             for name, data in columns.items()})
    ice = dict(longitude=X, latitude=Y, h_li=V, h_li_sigma=W, atl06_quality_summary=1 - GOOD, sigma_geo_h=W)
    case("ICESat-2 land ice", hdf5("atl06.h5", {f"gt2l/land_ice_segments/{name}": ice[name] for name in ice}), **rows(GOOD, error=W))
    case("ICESat-2 beams", path, dict(Value="h_te_best_fit"), notice="groups-joined", **rows(time=times))


def other_products():
    stamps = np.array([f"2018-01-01 00:00:{second:02}.000" for second in range(N)], "S")
    path = hdf5("gosat.h5", {
        "Data/geolocation/longitude": X, "Data/geolocation/latitude": Y, "Data/geolocation/footPrintLongitude": np.zeros((N, 36)),
        "Data/mixingRatio/XCO2": (np.where(np.arange(N) == 1, -1, V), dict(unit="ppmv", invalidValue=-1.)), "scanAttribute/time": stamps,
        "Data/retrievalQuality/totalPostScreeningResult": 1 - GOOD, "Global/metadata/dateStamp": np.bytes_("2020-01-01")})
    case("GOSAT", path, **rows(GOOD & (np.arange(N) != 1), time=Y2018 + np.arange(N)))
    path = hdf5("gosat2.h5", {
        "SoundingGeometry/longitude": X, "SoundingGeometry/latitude": Y, "SoundingAttribute/observationTime": stamps,
        "RetrievalResult/xco2": W,
        "RetrievalResult/xco2_quality_flag": 1 * GOOD, "RetrievalResult/xch4": V, "RetrievalResult/xch4_uncert": W,
        "RetrievalResult/xch4_quality_flag": 1 - GOOD})
    case("GOSAT-2", path, dict(Value="xch4"), **rows(GOOD, error=W, time=Y2018 + np.arange(N)))
    with points("ghrsst.nc") as file:
        put(file, "time", "time", [60], "i4", units="seconds since 2018-01-01", standard_name="time")
        for name, data in dict(sea_surface_temperature=V, sses_standard_deviation=W, quality_level=np.where(GOOD, 5, 3),
                               wind_speed=W).items():
            put(file, name, "time n", [data])
        put(file, "sst_dtime", "time n", [4 * np.arange(N)], "i2", units="second", scale_factor=0.25)
    case("GHRSST", "ghrsst.nc", notice="quality-filter", **rows(GOOD, error=W, time=Y2018 + 60 + np.arange(N)))
    with points("analysis.nc") as file:
        for name, data in dict(analysed_sst=V, analysis_error=W, sea_ice_fraction=W).items():
            put(file, name, "n", data)
    case("GHRSST analysis", "analysis.nc", **rows(error=W))
    with netCDF4.Dataset("argo.nc", "w", format="NETCDF3_CLASSIC") as file:
        for name, data in dict(LONGITUDE=X, LATITUDE=Y).items():
            put(file, name, "N_PROF", data)
        put(file, "JULD_QC", "N_PROF", np.full(N, "1", "S1"), "S1")
        put(file, "TEMP", "N_PROF N_LEVELS", np.c_[V, W])
        put(file, "PRES", "N_PROF N_LEVELS", np.outer(np.ones(N), [5, 10]))
        put(file, "TEMP_QC", "N_PROF N_LEVELS", np.c_[np.where(GOOD, b"1", b"4"), np.full(N, b"4")], "S1")
    case("Argo", "argo.nc", dict(Value="TEMP", Z="PRES"), **rows(GOOD))


def hdf_eos():
    def fields(kind, **dimensions):
        return "".join(f'{kind}FieldName="{name}"\nDimList=({names})\n' for name, names in dimensions.items())

    # The swath is square, so only the structural metadata says that its times run along the second dimension.
    swath, across = "HDFEOS/SWATHS/Cloud/", '"nXtrack","nTimes"'
    text = 'SwathName="Cloud"\n' + fields("Geo", Longitude=across, Latitude=across, Time='"nTimes"') + fields("Data", Top=across)
    x, y, stored = X[:16].reshape(4, 4), Y[:16].reshape(4, 4), np.arange(16, dtype="i2").reshape(4, 4)
    path = hdf5("swath.he5", {
        "HDFEOS INFORMATION/StructMetadata.0": np.bytes_(text), swath + "Geolocation Fields/Longitude": x,
        swath + "Geolocation Fields/Latitude": y,
        swath + "Geolocation Fields/Time": (np.arange(4.), dict(Units="s")),
        swath + "Data Fields/Top": (stored, dict(ScaleFactor=0.5, Offset=250.))})
    case("HDF-EOS swath", path, x=x, y=y, value=250 + stored / 2, time=725846400 + np.arange(4))
    limb = "HDFEOS/SWATHS/O3/"
    path = hdf5("limb.he5", {limb + "Geolocation Fields/Longitude": X, limb + "Geolocation Fields/Latitude": Y,
                             limb + "Data Fields/L2gpValue": V, limb + "Data Fields/L2gpPrecision": np.where(GOOD, W, -W)})
    case("Aura MLS", path, **rows(GOOD, error=W))
    text = ('GROUP=GRID_1\nGridName="Ozone"\nXDim=6\nYDim=4\n'
            'UpperLeftPointMtrs=(-3030000.0,52000000.0)\nLowerRightMtrs=(2030000.0,50000000.0)\n'
            'Projection=HE5_GCTP_GEO\nGridOrigin=HE5_HDFE_GD_LL\n' + fields("Data", Column='"YDim","XDim"') + "END_GROUP=GRID_1\n")
    path = hdf5("grid.he5",
                {"HDFEOS INFORMATION/StructMetadata.0": np.bytes_(text), "HDFEOS/GRIDS/Ozone/Data Fields/Column": V.reshape(4, 6)})
    case("HDF-EOS grid", path, x=np.arange(-3, 3), y=np.c_[[50.25, 50.75, 51.25, 51.75]], value=V.reshape(4, 6))
    for projection, keys, system in (("SNSOID", "ProjParams=(6371007.181,0,0,0,0,0,0,0,0,0,0,0,0)", "+proj=sinu +R=6371007.181"),
                                     ("UTM", "ZoneCode=-33\nSphereCode=12", "EPSG:32733")):
        text = ('GridName="Land"\nXDim=6\nYDim=4\nUpperLeftPointMtrs=(500000,4004000)\nLowerRightMtrs=(506000,4000000)\n'
                f"Projection=HE5_GCTP_{projection}\n{keys}\n" + fields("Data", NDVI='"YDim","XDim"') + "END_GROUP=GRID_1\n")
        path = hdf5(projection + ".he5", {"HDFEOS INFORMATION/StructMetadata.0": np.bytes_(text),
                                          "HDFEOS/GRIDS/Land/Data Fields/NDVI": V.reshape(4, 6)})
        y, x = np.mgrid[4003500:4e6:-1000, 500500:506000:1000]
        x, y = pyproj.Proj(system)(x, y, inverse=True)
        case(f"HDF-EOS {projection} grid", path, x=x, y=y, value=V.reshape(4, 6))


def groups():
    path = hdf5("two.h5", {"north/lon": X + 9, "north/lat": Y + 9, "north/ph": W, "north/date": np.full(N, b"2020-01-01"),
                           "south/lon": X, "south/lat": Y, "south/nitrate": V})
    case("own group's positions", path, dict(Value="nitrate"), **rows())
    case("a value in each group", path, refusal=["'ph', 'nitrate'", "--value"])
    path = hdf5("prior.h5", {f"{group}/{name}": data for group, v in (("prior", W), ("posterior", V)) for name,
                             data in dict(lon=X, lat=Y, v=v).items()})
    case("groups at the same places", path, dict(Value="v"), refusal=["'posterior/v', 'prior/v'"])
    case("one of those by its path", path, dict(Value="posterior/v"), **rows())
    path = hdf5("borrowed.h5", {"north/lon": X, "north/lat": Y, "south/v": V})
    case("borrowed positions", path, dict(Value="v"), notice="position-doubtful", **rows())
    case("production date", hdf5("made.h5", {"lon": X, "lat": Y, "v": V, "Metadata/date": np.bytes_("2020-01-01"),
                                             "creation_date": np.bytes_("2020-01-01")}), **rows())


def storage():
    big = {"lon": X.astype(">f8"), "lat": Y.astype(">f4"),
           "v": (np.arange(N, dtype=">i2"), dict(scale_factor=np.array([0.5], ">f4"), _FillValue=np.array([3], ">i2")))}
    case("big-endian", hdf5("big.h5", big), **rows(np.arange(N) != 3, value=np.arange(N) / 2))
    count = 3000
    x, y = np.linspace(1, 9, count), random.uniform(1, 9, count)
    smooth = np.r_[np.zeros(900), np.cumsum(random.integers(-1, 2, 900) * (random.random(900) < 0.2)) + 90, random.integers(0, 120, 1200)]
    for name, options in dict(lzf=dict(compression="lzf"), szip=dict(compression="szip"),
                              entropy=dict(compression="szip", compression_opts=("ec", 32))).items():
        for dtype, shuffle in (("u1", False), ("i2", False), (">i2", False), ("f4", True), ("f8", False)):
            # Random bytes do not shrink, so their chunks are stored with the filter skipped.
            noise = random.integers(0, 2**63, count, "i8")
            path = hdf5(f"{name}{dtype}.h5".replace(">", "b"), dict(x=x, y=y, v=smooth.astype(dtype), noise=noise), chunks=(250,),
                        shuffle=shuffle, **options)
            case(f"{name} {dtype}", path, dict(Value="v", Crs="none"), x=x, y=y, value=smooth)
            case(f"{name} {dtype} skipped", path, dict(Value="noise", Crs="none"), x=x, y=y, value=noise)
    with h5py.File(hdf5("blosc.h5", dict(lon=X, lat=Y)), "a") as file:
        file.create_dataset("v", (N,), "f8", chunks=(N,), compression=32001, allow_unknown_filter=True).id.write_direct_chunk((0,),
                                                                                                                              b"0" * 9)
    case("a filter that we lack", "blosc.h5", refusal=["Blosc", "not supported"])


def conventions():
    for calendar, unit, step in (("noleap", "days", 365), ("360_day", "hours", 8640), ("all_leap", "days", 366), ("julian", "days", 366),
                                 ("standard", "months", 12)):
        for year in (2000, 2001):
            with points(f"{calendar}{year}.nc") as file:
                put(file, "time", "n", np.arange(N), units=f"{unit} since {year}-01-01", calendar=calendar)
                put(file, "v", "n", V + year)
        assert unit == "months" or step == cftime.date2num(cftime.datetime(2001, 1, 1, calendar=calendar), f"{unit} since 2000-01-01",
                                                           calendar)
        case(f"origins on {calendar}", [f"{calendar}{year}.nc" for year in (2000, 2001)],
             x=X, y=Y, value=V + np.c_[[2000, 2001]], time=np.arange(N) + np.c_[[0, step]])
    case("a range across origins", ["noleap2000.nc", "noleap2001.nc"], dict(From="365"), **rows(value=V + 2001, time=365 + np.arange(N)))
    case("two calendars", ["noleap2000.nc", "all_leap2001.nc"], refusal=["calendar", "--time none"])
    with points("range.nc") as file:
        stored = 1000 * np.arange(N)
        put(file, "unpacked", "n", stored, "i2", scale_factor=0.01, valid_range=np.array([0, 200.]))
        put(file, "packed", "n", stored, "i2", scale_factor=1e-4, valid_range=np.array([0, 20000.]))
    case("valid range in the unit", "range.nc", dict(Value="unpacked"), notice="outside-valid-range",
         **rows(stored <= 20000, value=stored / 100))
    case("valid range as stored", "range.nc", dict(Value="packed"), notice="outside-valid-range",
         **rows(stored <= 20000, value=stored / 1e4))
    with points("errors.nc") as file:
        for name, unit, error_unit in (("ch4", "ppm", "ppb"), ("sst", "degC", "K"), ("odd", "m", "kg"), ("cover", "%", "percent")):
            put(file, name, "n", V, units=unit)
            put(file, name + "_uncertainty", "n", W, units=error_unit)
    case("error in ppb", "errors.nc", dict(Value="ch4"), notice="error-converted", **rows(error=W / 1000))
    case("error in kelvin", "errors.nc", dict(Value="sst"), **rows(error=W))
    case("error in percentage points", "errors.nc", dict(Value="cover"), **rows(error=W))
    case("error in another unit", "errors.nc", dict(Value="odd"), notice="error-unit-differs", **rows())
    case("that error by name", "errors.nc", dict(Value="odd", Error="odd_uncertainty"), notice="error-unit-differs", **rows(error=W))
    with points("flags.nc") as file:
        put(file, "v", "n", V)
        put(file, "quality_flag", "n", 1 - GOOD, "i1", _FillValue=0, flag_values=np.array([0, 1], "i1"),
            flag_meanings="no_error do_not_use")
        put(file, "w", "n", W, ancillary_variables="w_qc")
        put(file, "w_qc", "n", 1 - GOOD, "i1")
    case("unlinked flag", "flags.nc", dict(Value="v"), notice="quality-filter", **rows(GOOD))
    case("flag turned off", "flags.nc", dict(Value="v", Quality="none"), **rows())
    case("flag with no meanings", "flags.nc", dict(Value="w"), notice="flag-unused", **rows(GOOD, value=W))
    with points("scalars.nc") as file:
        put(file, "height", "", 2)
        put(file, "spatial_ref", "", 0, "i4", crs_wkt=pyproj.CRS(4326).to_wkt())
        put(file, "tas", "n", V, coordinates="height", grid_mapping="spatial_ref")
    with points("levels.nc") as file:
        put(file, "pressure", "pressure", [850, 500])
        put(file, "wind", "pressure n", [W, V])
    case("levels", "levels.nc", refusal=["'wind'", "such as 'pressure', with --z"])
    case("a level by its number", "levels.nc", dict(Value="wind[1]"), **rows())
    case("one level", "levels.nc", dict(Z="pressure", Where="pressure == 500"), **rows())
    case("scalars beside the value", "scalars.nc", **rows())
    case("radians", hdf5("radians.h5", dict(clon=(np.radians(X), dict(units="radian", standard_name="longitude")),
                                            clat=(np.radians(Y), dict(units="radian", standard_name="latitude")), v=V)), **rows())
    pole = dict(grid_mapping_name="rotated_latitude_longitude", grid_north_pole_longitude=-162., grid_north_pole_latitude=39.25)
    rotated = pyproj.CRS.from_cf(pole)
    x, y = pyproj.Transformer.from_crs(rotated, rotated.source_crs, always_xy=True).transform(*np.meshgrid(X[:6] - 20, Y[:4] - 45))
    for name in ("rotated pole", "rotated pole with longitudes"):
        with netCDF4.Dataset(name + ".nc", "w") as file:
            put(file, "rlon", "rlon", X[:6] - 20, standard_name="grid_longitude", units="degrees")
            put(file, "rlat", "rlat", Y[:4] - 45, standard_name="grid_latitude", units="degrees")
            put(file, "pole", "", 0, "i4", **pole)
            put(file, "tas", "rlat rlon", V.reshape(4, 6), grid_mapping="pole")
            for axis, data in (("lon", x), ("lat", y)) if name.endswith("longitudes") else ():
                put(file, axis, "rlat rlon", data)
        case(name, name + ".nc", x=x, y=y, value=V.reshape(4, 6))


def table(name, index=False, **columns):
    pd.DataFrame(columns).to_csv(name + ".csv", index=index)
    return name + ".csv"


def tables():
    case("pandas index", table("index", True, lon=X, lat=Y, no2=V), **rows())
    pd.read_csv("index.csv").to_csv("again.csv")
    case("pandas index saved twice", "again.csv", notice="value-guessed", **rows())
    case("labels and flags", table("labels", OBJECTID=range(N), __index_level_0__=range(N), lon=X, lat=Y, QC=1 * GOOD, co=V),
         notice="flag-unused", **rows())
    case("collars", table("collars", BHID=range(N), XCOLLAR=100 * X, YCOLLAR=100 * Y, ZCOLLAR=W, AU=V), dict(Value="AU"),
         **rows(x=100 * X, y=100 * Y))
    case("degrees as x and y", table("degrees", X=X, Y=Y, v=V), notice="degrees-on-plane", **rows())
    case("a local grid", table("local", X=X - 10, Y=Y - 50, v=V), **rows(x=X - 10, y=Y - 50))
    path = table("fixes", lon=X * GOOD, lat=Y * GOOD, v=V)
    case("fixes at 0,0", path, notice="position-zero", **rows(GOOD))
    case("fixes kept", path, dict(NoData="none"), **rows(x=X * GOOD, y=Y * GOOD))
    case("a real 0,0", table("gulf", lon=(X - 11) * GOOD, lat=(Y - 51) * GOOD, v=V), **rows(x=(X - 11) * GOOD, y=(Y - 51) * GOOD))
    mixed = np.where(GOOD, V, 100 * W)
    for column, labels in dict(Analyte=("Zn", "Pb"), Units=("mg/L", "uS/cm"), Stoff=("Zink", "Blei")).items():
        path = table(column, lon=X, lat=Y, result=mixed, **{column: np.where(GOOD, *labels)})
        case(f"substances by {column}", path, notice="mixed-quantities", **rows(value=mixed))
        case(f"one substance by {column}", path, dict(Where=f"'{column}' == '{labels[0]}'"), **rows(GOOD))
    case("classes of one quantity", table("trees", lon=X, lat=Y, species=np.where(GOOD, "oak", "ash"), height=V), **rows())
    case("detection limits", table("limits", lon=X, lat=Y, As=np.where(GOOD, "< 0.2", V)), notice="censored-rows",
         **rows(value=np.where(GOOD, 0.1, V)))
    case("not detected", table("nd", lon=X, lat=Y, As=np.where(GOOD, V, "n.d.")), refusal=["detection limit", "bias"])
    np.savetxt("commas.dat", np.c_[X, Y, V] * 100, delimiter=", ", header="Samples, simulated\n3\nX\nY\nAu", comments="")
    case("GSLIB with commas", "commas.dat", x=100 * X, y=100 * Y, value=100 * V)


def sheet(name, *blocks):
    """Each block is its first row and column, and its columns by name."""
    book = openpyxl.Workbook()
    for top, left, columns in blocks:
        for column, (title, cells) in enumerate(columns.items(), left):
            for row, cell in enumerate([title, *cells], top):
                book.active.cell(row, column, cell)
    book.save(name + ".xlsx")
    return name + ".xlsx"


def sheets():
    zinc, nitrate = dict(Longitude=X + 9, Latitude=Y + 9, Zinc=W), dict(Longitude=X, Latitude=Y, Nitrate=V)
    path = sheet("beside", (1, 1, zinc), (1, 5, nitrate))
    case("second survey beside", path, dict(Value="Nitrate"), **rows())
    case("first survey beside", path, dict(Value="Zinc"), x=X + 9, y=Y + 9, value=W)
    case("either survey", path, refusal=["'Zinc', 'Nitrate'"])
    path = sheet("touching", (1, 1, zinc), (1, 4, {"Well Longitude": X, "Well Latitude": Y, "Nitrate": V}))
    case("surveys that touch", path, dict(Value="Nitrate"), notice="position-doubtful", x=X + 9, y=Y + 9, value=V)
    case("their remedy", path, dict(Value="Nitrate", X="Well Longitude", Y="Well Latitude"), **rows())
    path = sheet("under", (1, 1, zinc), (N + 4, 1, nitrate))
    case("first survey above", path, notice="second-table", x=X + 9, y=Y + 9, value=W)
    case("second survey under", path, dict(Value="Nitrate"), **rows())
    case("summary beside", sheet("summary", (1, 1, nitrate), (1, 5, dict(Statistic=["Count", "Mean"], Value=[N, 31]))), **rows())
    case("summary that touches", sheet("touch", (1, 1, nitrate), (1, 4, dict(Statistic=["Count", "Mean"], Value=[N, 31]))),
         notice="value-guessed", **rows())
    case("blank column in one table", sheet("spaced", (1, 1, dict(Longitude=X, Latitude=Y)), (1, 4, dict(Nitrate=V))), **rows())


def specifications():
    for flag in ("l2a_quality_flag_rel3", "l4a_quality_flag_rel3"):
        shots = {"lon_lowestmode": X, "lat_lowestmode": Y, "agbd": V, "l2a_quality_flag_rel3": np.ones(N), flag: 1 * GOOD,
                 "rx_assess/quality_flag": np.ones(N)}
        case(f"GEDI 3 by {flag}", hdf5(f"{flag}.h5", {f"BEAM0000/{name}": data for name, data in shots.items()}), **rows(GOOD))
    case("OCO standard", hdf5("standard.h5", {
        "RetrievalGeometry/retrieval_longitude": X, "RetrievalGeometry/retrieval_latitude": Y, "RetrievalResults/xco2": V,
        "RetrievalResults/xco2_uncert": W, "RetrievalResults/outcome_flag": np.where(GOOD, 1, 2)}), **rows(GOOD, error=W))
    lat, lon = np.arange(40., 44), np.arange(10., 14)
    case("square grid", hdf5("square.h5", dict(lat=lat, lon=lon, v=np.add.outer(100 * lat, lon))),
         x=lon, y=lat[:, None], value=np.add.outer(100 * lat, lon))

    def points(name, **variables):
        with netCDF4.Dataset(name, "w") as file:
            file.createDimension("obs", None)
            for key, (data, attributes) in dict(lon=(X, {}), lat=(Y, {}), **variables).items():
                variable = file.createVariable(key, np.asarray(data).dtype, "obs")
                variable.setncatts(attributes)
                variable[:len(data)] = data
        return name

    def flag(states, meanings, attribute="flag_values"):
        return np.int8(states), {"flag_meanings": meanings, attribute: np.int8(range(len(meanings.split())))}

    value, third = (V, {}), np.arange(N) % 3
    case("short records", points("short.nc", v=value, v_qc=flag(1 - GOOD[:-2], "good bad")), **rows(GOOD & (np.arange(N) < N - 2)))
    case("a state not understood", points("half.nc", v=value, v_qc=flag(third, "bad good icing")), notice="flag-unused", **rows(GOOD))
    case("levels called masks", points("masks.nc", sst=value, qual_sst=flag(2 - third, "BEST GOOD QUESTIONABLE BAD", "flag_masks")),
         **rows(GOOD))
    case("flag of the position", points("fix.nc", v=value, position_qc=flag(1 - GOOD, "good bad")), **rows(GOOD))
    case("flag of something else", points("cloud.nc", v=value, cloud_flag=flag(1 - GOOD, "clear cloudy")), notice="flag-unused", **rows())
    case("second channel", points("night.nc", sea_surface_temperature=(W, {}), quality_level=(np.int8(1 + 4 * ~GOOD), {}),
                                  sea_surface_temperature_4um=value, quality_level_4um=(np.int8(1 + 4 * GOOD), {})),
         dict(Value="sea_surface_temperature_4um"), **rows(GOOD))
    for calendar in ("julian", "standard"):
        units = "days since -4713-01-01 12:00:00"
        path = points(f"{calendar}.nc", v=value, time=(2458119.5 + np.arange(N), dict(units=units, calendar=calendar)))
        case(f"Julian days, {calendar}", path, **rows(time=Y2018 + 86400 * np.arange(N)))


def kml():
    table("sites", lon=X, lat=Y, lead=V, Name=range(N))
    sites = gdal.OpenEx("sites.csv", gdal.OF_VECTOR, open_options=["X_POSSIBLE_NAMES=lon", "Y_POSSIBLE_NAMES=lat", "AUTODETECT_TYPE=YES"])
    for driver in ("KML", "LIBKML"):
        gdal.VectorTranslate(f"{driver}.kml", sites,
                             format=driver, srcSRS="EPSG:4326", dstSRS="EPSG:4326")
        case(f"KML by {driver}", f"{driver}.kml", dict(Value="lead"), **rows())
    with zipfile.ZipFile("sites.kmz", "w") as archive:
        archive.write("LIBKML.kml", "doc.kml")
        archive.writestr("files/icon.png", "")
    gdal.VectorTranslate("linked.kmz", sites, format="LIBKML", srcSRS="EPSG:4326", dstSRS="EPSG:4326")
    case("KMZ with a linked layer", "linked.kmz", dict(Value="lead"), **rows())
    case("KMZ", "sites.kmz", dict(Value="lead"), **rows())


gdal.UseExceptions()
start()
for family in (sentinel_5p, lasers, other_products, hdf_eos, groups, storage, conventions, tables, sheets, specifications, kml):
    family()
finish()
