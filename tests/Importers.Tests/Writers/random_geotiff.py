"""Seeded GeoTIFF files with GDAL's creation options varied. The cells to expect are those that GDAL reads back."""
import numpy as np
from osgeo import gdal, osr

from cases import case, finish, start

FILES = 200
TYPES = ["Byte", "Int16", "UInt16", "Int32", "UInt32", "Int64", "Float32", "Float32", "Float64", "Float64"]
GAPS = ["none", "nodata", "nodata", "nan", "rounded", "side file", "mask", "mask file", "alpha", "sparse", "sparse zeros"]


def write(seed):
    random, path = np.random.default_rng(seed), f"{seed}.tif"

    def pick(choices):
        return choices[random.integers(len(choices))]
    gaps = GAPS[seed % len(GAPS)]
    kind = {"nan": pick(TYPES[6:]), "rounded": "Float32", "alpha": pick(["Byte", "UInt16"])}.get(gaps, pick(TYPES))
    compression, is_float = pick(["NONE", "DEFLATE", "DEFLATE", "LZW", "LZW", "PACKBITS", "ZSTD"]), kind.startswith("Float")
    placing = pick(["tags", "tags", "point", "south up", "world file", "side file"]) if gaps != "alpha" else "tags"
    options = [f"COMPRESS={compression}", f"INTERLEAVE={pick(['PIXEL', 'BAND'])}", f"BIGTIFF={pick(['NO', 'NO', 'YES'])}"]
    options += pick([["TILED=YES", "BLOCKXSIZE=16", "BLOCKYSIZE=16"], ["TILED=YES", "BLOCKXSIZE=32", "BLOCKYSIZE=16"], ["BLOCKYSIZE=1"],
                     ["BLOCKYSIZE=7"]])
    predictor = pick([1, 2, 3] if is_float else [1, 2]) if compression in ("DEFLATE", "LZW", "ZSTD") else 1
    options += [f"PREDICTOR={predictor}"] if predictor > 1 else []

    # The libtiff of Debian 12 does not read back what it writes with the floating-point predictor in big-endian order.
    options += ["ENDIANNESS=BIG"] if random.random() < 0.25 and predictor < 3 else []
    if predictor == 1 and gaps in ("none", "mask") and kind in ("Byte", "UInt16", "Float32"):
        options += [f"NBITS={dict(Byte=7, UInt16=12, Float32=16)[kind]}"]
    options += {"alpha": ["ALPHA=YES"], "sparse": ["SPARSE_OK=TRUE"], "sparse zeros": ["SPARSE_OK=TRUE"]}.get(gaps, [])
    options += {"world file": ["PROFILE=BASELINE", "TFW=YES"], "side file": ["PROFILE=BASELINE"]}.get(placing, [])
    columns, rows, bands = int(random.integers(34, 45)), int(random.integers(18, 36)), 2 if gaps == "alpha" else pick([1, 1, 2, 3])
    gdal.SetConfigOption("GDAL_TIFF_INTERNAL_MASK", "YES" if gaps == "mask" else "NO")
    raster = gdal.GetDriverByName("GTiff").Create(path, columns, rows, bands, gdal.GetDataTypeByName(kind), options)
    raster.SetGeoTransform([500000 + 30 * seed, 30, 0, 4e6, 0, 20 if placing == "south up" else -20])
    system = osr.SpatialReference()
    system.ImportFromEPSG(32617)
    raster.SetSpatialRef(system)
    if placing == "point":
        raster.SetMetadataItem("AREA_OR_POINT", "Point")
    first, holes = raster.GetRasterBand(1), random.random((rows, columns)) < 0.2
    code = {"nodata": 1, "side file": 2, "sparse": 3, "nan": np.nan, "rounded": np.finfo("f4").min}.get(gaps)
    if gaps in ("nodata", "sparse", "nan", "rounded"):
        first.SetNoDataValue(-3.402823e38 if gaps == "rounded" else code)
    if random.random() < 0.3:
        first.SetScale(0.25)
        first.SetOffset(-40)
    for band in range(1, bands + 1):
        cells = random.uniform(-100 if kind[0] in "IF" else 5, 120, (rows, columns))
        cells = np.where(holes, code, cells) if code is not None else cells
        cells = np.where(holes, 0, 255) if gaps == "alpha" and band == 2 else cells
        top = 16 if gaps.startswith("sparse") else 0
        raster.GetRasterBand(band).WriteArray(cells[top:], 0, top)
    if random.random() < 0.2 and not gaps.startswith("mask"):
        raster.BuildOverviews("NEAREST", [2])
    if gaps.startswith("mask"):
        raster.CreateMaskBand(gdal.GMF_PER_DATASET)
        first.GetMaskBand().WriteArray(np.where(holes, 0, 255))
    raster = first = None
    if gaps == "side file":
        raster = gdal.Open(path)
        raster.GetRasterBand(1).SetNoDataValue(code)
        raster = None
    name = f"{seed} {kind} {gaps} {placing} {' '.join(options)}"
    if "BIGTIFF=YES" in options and "ENDIANNESS=BIG" in options:
        case(name, path, refusal=["not supported", "big-endian"])
    else:
        read_back(name, path)


def read_back(name, path):
    raster = gdal.Open(path)
    band, (left, width, _, top, _, height) = raster.GetRasterBand(1), raster.GetGeoTransform()
    values = band.ReadAsArray().astype(float) * (band.GetScale() or 1) + (band.GetOffset() or 0)
    row, column = np.nonzero(band.GetMaskBand().ReadAsArray())
    case(name, path, x=left + (column + 0.5) * width, y=top + (row + 0.5) * height, value=values[row, column])


gdal.UseExceptions()
start()
for each in range(FILES):
    write(each)
finish()
