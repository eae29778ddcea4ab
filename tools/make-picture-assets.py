#!/usr/bin/python3
"""Writes the outlines and fonts in src/Exporters/Assets.

Needs Debian's python3-gdal, python3-fonttools, fonts-dejavu-core, and libmagics++-data for its copy of Natural Earth.
Usage: tools/make-picture-assets.py [NATURAL_EARTH_FOLDER]
"""
import gzip
import struct
import sys
from pathlib import Path

from fontTools import subset
from osgeo import ogr

ASSETS = Path(__file__).resolve().parent.parent / "src/Exporters/Assets"
SOURCE = Path(sys.argv[1] if len(sys.argv) > 1 else "/usr/share/magics")
FONTS = Path("/usr/share/fonts/truetype/dejavu")
# Latin, Greek, Cyrillic, punctuation, super- and subscripts, letter-like and mathematical signs, U+FFFD.
CHARACTERS = "20-7e,a0-17f,370-3ce,400-45f,2010-2030,2070-208e,20ac,2103,2126,2212,221a,2264,2265,fffd"
LARGE_COUNTRIES = "adm0_a3 IN ('USA', 'CAN', 'AUS', 'BRA')"
# In the order of LineKind, after the shores, which are the built-in coastline's.
LAYERS = [
    ("50m/ne_50m_admin_0_boundary_lines_land.shp", None),
    ("10m/ne_10m_admin_1_states_provinces_lines.shp", LARGE_COUNTRIES),
]


def paths(geometry):
    """The vertex lists of a geometry, in hundredths of a degree, without the cuts along the map's edges."""
    if geometry.GetGeometryCount() > 0:
        for index in range(geometry.GetGeometryCount()):
            yield from paths(geometry.GetGeometryRef(index))
        return
    path = []
    for longitude, latitude, *_ in geometry.GetPoints() or []:
        x, y = round(longitude * 100), round(latitude * 100)
        if y < -8900 or (path and abs(x) == 18000 and path[-1][0] == x):
            yield path
            path = []
        if y >= -8900 and (x, y) not in path[-1:]:
            path.append((x, y))
    yield path


def write_outlines():
    """Each line is its kind, its count and its steps in x and y, as 16-bit little-endian integers that may wrap."""
    data = bytearray()
    for kind, (name, condition) in enumerate(LAYERS, 1):
        source = ogr.Open(str(SOURCE / name))
        layer = source.GetLayer()
        layer.SetAttributeFilter(condition)
        for feature in layer:
            if feature.GetGeometryRef() is None:
                continue
            geometry = feature.GetGeometryRef().SimplifyPreserveTopology(0.01)
            geometry.Segmentize(0.5)
            for path in (path for path in paths(geometry) if len(path) > 1):
                data += struct.pack("<HH", kind, len(path))
                for (x0, y0), (x1, y1) in zip([(0, 0)] + path, path):
                    data += struct.pack("<HH", (x1 - x0) & 0xFFFF, (y1 - y0) & 0xFFFF)
    (ASSETS / "outlines.bin.gz").write_bytes(gzip.compress(bytes(data), mtime=0))


write_outlines()
for font in ["DejaVuSans.ttf", "DejaVuSans-Bold.ttf"]:
    subset.main([str(FONTS / font), f"--unicodes={CHARACTERS}", "--no-hinting", "--notdef-outline", "--name-IDs=*",
                 "--layout-features=", "--drop-tables+=FFTM", f"--output-file={ASSETS / font}"])
