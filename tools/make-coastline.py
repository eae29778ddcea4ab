#!/usr/bin/python3
"""Writes the built-in coastline, src/Geo/Regions/land.bin.gz, from Natural Earth's land at 1:50 million.

Needs Debian's python3-gdal, and libmagics++-data for its copy of Natural Earth.
Usage: tools/make-coastline.py [NATURAL_EARTH_FOLDER]

A polygon is its number of rings. A ring is its number of vertices, then their steps in x and y, in hundredths of a
degree. All are 16-bit little-endian integers that may wrap.
"""
import gzip
import json
import struct
import sys
from collections.abc import Iterator
from pathlib import Path

from osgeo import ogr

TARGET = Path(__file__).resolve().parent.parent / "src/Geo/Regions/land.bin.gz"
SOURCE = Path(sys.argv[1] if len(sys.argv) > 1 else "/usr/share/magics")


def parts(geometry: ogr.Geometry) -> list[ogr.Geometry]:
    return [geometry.GetGeometryRef(index).Clone() for index in range(geometry.GetGeometryCount())]


def rounded(ring: ogr.Geometry) -> list[tuple[int, int]]:
    vertices = [(round(x * 100), round(y * 100)) for x, y, *_ in ring.GetPoints()]
    return [vertex for index, vertex in enumerate(vertices) if index == 0 or vertex != vertices[index - 1]]


def on_lattice(land: ogr.Geometry) -> Iterator[list[list[tuple[int, int]]]]:
    """The rounded rings of each polygon. One that the rounding makes invalid is repaired, and rounded again."""
    for polygon in parts(ogr.ForceToMultiPolygon(land)):
        rings = [rounded(ring) for ring in parts(polygon)]
        if not rings or len(rings[0]) < 4:
            continue
        rings = [ring for ring in rings if len(ring) >= 4]
        degrees = [[[x / 100, y / 100] for x, y in ring] for ring in rings]
        result = ogr.CreateGeometryFromJson(json.dumps({"type": "Polygon", "coordinates": degrees}))
        if result.IsValid():
            yield rings
        else:
            yield from on_lattice(result.Buffer(0))


def main() -> None:
    source = ogr.Open(str(SOURCE / "50m/ne_50m_land.shp"))
    data = bytearray()
    for feature in source.GetLayer():
        land = feature.GetGeometryRef().SimplifyPreserveTopology(0.01)
        # Short edges keep their course in any projection.
        land.Segmentize(0.5)
        for rings in on_lattice(land):
            data += struct.pack("<H", len(rings))
            for ring in rings:
                data += struct.pack("<H", len(ring))
                for (x0, y0), (x1, y1) in zip([(0, 0)] + ring, ring):
                    data += struct.pack("<HH", (x1 - x0) & 0xFFFF, (y1 - y0) & 0xFFFF)
    TARGET.write_bytes(gzip.compress(bytes(data), mtime=0))


main()
