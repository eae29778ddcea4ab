"""Answers questions about coordinate systems with PROJ, without its grid files. One JSON question a line in, one answer out."""
import json
import os
import random
import sys
import tempfile
import warnings

warnings.simplefilter("ignore")
bare = tempfile.TemporaryDirectory()
os.symlink("/usr/share/proj/proj.db", os.path.join(bare.name, "proj.db"))
os.environ.update(PROJ_DATA=bare.name, PROJ_LIB=bare.name, PROJ_NETWORK="OFF")
import pyproj

pyproj.datadir.set_data_dir(bare.name)


def both_ways(source, target, longitudes, latitudes, unit=1):
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    x, y = transformer.transform([each / unit for each in longitudes], [each / unit for each in latitudes])
    back = [[each * unit for each in axis] for axis in transformer.transform(x, y, direction="INVERSE")]
    return [row for row in zip(longitudes, latitudes, x, y, *back) if all(abs(each) < 1e12 for each in row)]


for line in sys.stdin:
    question = json.loads(line)
    crs = pyproj.CRS(question["crs"])
    west, south, east, north = question.get("area") or crs.area_of_use.bounds
    east += 360 if east < west else 0
    random.seed(question["crs"])
    shares = [(u, v) for u in (0.001, 0.5, 0.999) for v in (0.001, 0.5, 0.999)] + [(random.random(), random.random()) for _ in range(16)]
    longitudes = [(west + u * (east - west) + 180) % 360 - 180 for u, _ in shares]
    latitudes = [south + v * (north - south) for _, v in shares]
    base = crs.geodetic_crs
    meridian = base.prime_meridian.longitude * base.prime_meridian.unit_conversion_factor * 57.29577951308232
    unit = base.axis_info[0].unit_conversion_factor * 57.29577951308232
    answer = {
        "same": both_ways(base, crs, [(each - meridian + 180) % 360 - 180 for each in longitudes], latitudes, unit),
        "across": both_ways(4326, question.get("ours", crs), longitudes, latitudes),
    }
    if question.get("dialects"):
        answer["dialects"] = [crs.to_wkt(version) for version in ("WKT1_GDAL", "WKT1_ESRI", "WKT2_2019", "WKT2_2015")] + [crs.to_json()]
    print(json.dumps(answer))
