#!/usr/bin/python3
"""Writes src/Geo/Definitions/epsg.tsv from the EPSG dataset in PROJ's database (Debian: python3-pyproj, python3-numpy).

From the repository's root: /usr/bin/python3 tools/make-epsg-table.py
EpsgTable.cs describes the rows.
"""
import math
import os
import re
import sqlite3
import warnings

import numpy as np
import pyproj
from pyproj.transformer import TransformerGroup

# EPSG method codes, and the names of ProjectionMethod.
METHODS = {
    9807: "TransverseMercator", 9808: "TransverseMercatorSouth", 9801: "LambertConic1SP", 9802: "LambertConic2SP",
    9822: "AlbersEqualArea", 9820: "LambertAzimuthalEqualArea", 9810: "PolarStereographic", 9829: "PolarStereographic",
    9809: "ObliqueStereographic", 9804: "Mercator", 9805: "Mercator", 1024: "PseudoMercator", 9835: "CylindricalEqualArea",
    1028: "Equirectangular", 9806: "CassiniSoldner", 9818: "Polyconic", 9812: "HotineNaturalOrigin", 9815: "HotineCentre",
    1041: "Krovak",
}
SPHERICAL_METHODS = {1027: "LambertAzimuthalEqualArea", 9821: "LambertAzimuthalEqualArea", 9834: "CylindricalEqualArea"}

# EPSG parameter codes, by their place in a row: longitude, latitude, scale, false easting and northing, two parallels,
# azimuth, grid angle.
PARAMETERS = [(8802, 8822, 8812, 8833), (8801, 8821, 8811, 8832), (8805, 8815, 8819), (8806, 8826, 8816), (8807, 8827, 8817),
              (8823, 8818), (8824,), (8813, 1036), (8814,)]

# Withdrawn codes that data archives still use: EASE-Grid 1 and the US National Atlas.
DEPRECATED_IN_USE = (2163, 3408, 3409, 3410, 3411, 3412)
ARC_SECOND = math.radians(1 / 3600)

warnings.simplefilter("ignore")
database = sqlite3.connect(os.path.join(pyproj.datadir.get_data_dir(), "proj.db"))
shift_ids = {}


def number(value):
    return format(value + 0.0, ".15g")


def geocentric(ellipsoid, longitude, latitude):
    lam, phi = np.radians(longitude), np.radians(latitude)
    e2 = 1 - (ellipsoid.semi_minor_metre / ellipsoid.semi_major_metre) ** 2
    normal = ellipsoid.semi_major_metre / np.sqrt(1 - e2 * np.sin(phi) ** 2)
    return np.stack([normal * np.cos(phi) * np.cos(lam), normal * np.cos(phi) * np.sin(lam), normal * (1 - e2) * np.sin(phi)], 1)


def meridian(crs):
    return math.degrees(crs.prime_meridian.longitude * crs.prime_meridian.unit_conversion_factor)


def fit_helmert(crs, base, transformer, area):
    """The seven parameters closest to an operation of another kind, such as a chain; None if they miss by over 3 m."""
    longitude, latitude = (grid.ravel() for grid in np.meshgrid(np.linspace(area[0], area[2], 7), np.linspace(area[1], area[3], 7)))
    unit = math.degrees(base.axis_info[0].unit_conversion_factor)
    own = pyproj.Transformer.from_crs(base, crs, always_xy=True).transform((longitude - meridian(base)) / unit, latitude / unit)
    moved = np.array(transformer.transform(*own))
    known = np.isfinite(moved).all(0)
    source = geocentric(base.ellipsoid, longitude[known], latitude[known])
    target = geocentric(pyproj.CRS(4326).ellipsoid, *moved[:, known])
    rows, sides = [], []
    for (x, y, z), step, lam, phi in zip(source / 6.4e6, target - source, np.radians(longitude[known]), np.radians(latitude[known])):
        # Only the horizontal part of the movement matters.
        level = np.array([[-np.sin(lam), np.cos(lam), 0], [-np.sin(phi) * np.cos(lam), -np.sin(phi) * np.sin(lam), np.cos(phi)]])
        rows.append(level @ [[1, 0, 0, 0, z, -y], [0, 1, 0, -z, 0, x], [0, 0, 1, y, -x, 0]])
        sides.append(level @ step)
    terms = np.linalg.lstsq(np.vstack(rows), np.concatenate(sides), rcond=1e-4)[0]
    if np.abs(np.vstack(rows) @ terms - np.concatenate(sides)).max() > 3:
        return None
    return [round(term, 3) for term in terms[:3]] + [round(term / 6.4e6 / ARC_SECOND, 5) for term in terms[3:]] + [0]


def helmert(crs, base, transformer, area):
    steps = [step for step in transformer.definition.split("step") if re.search(r"proj=(helmert|molo|geogoffset|affine)", step)]
    if not steps:
        return [0] * 7
    if len(steps) > 1 or "proj=helmert" not in steps[0]:
        return fit_helmert(crs, base, transformer, area)
    given = dict(re.findall(r"(\w+)=(\S+)", steps[0]))
    sign = -1 if " inv " in steps[0] else 1
    turn = -sign if given.get("convention") == "coordinate_frame" else sign
    return [float(given.get(key, 0)) * (turn if key[0] == "r" else sign) for key in ("x", "y", "z", "rx", "ry", "rz", "s")]


def shifts(crs, base):
    """The ids of the operations to WGS 84 that need no grid file, in PROJ's order; "-" if there is none."""
    try:
        transformers = TransformerGroup(crs, 4326, always_xy=True).transformers
    except pyproj.exceptions.ProjError:
        # It cannot list the time-dependent operations of a few ITRF frames, which are within decimetres of WGS 84.
        assert crs.name.startswith("ITRF"), crs.name
        return "-"
    usable = [each for each in transformers if "grid" not in each.definition and each.area_of_use]
    # A "ballpark" operation is PROJ's way to say that it knows no shift.
    if all("allpark" in each.description for each in usable):
        return "-"
    ids = []
    for transformer in usable:
        west, south, east, north = transformer.area_of_use.bounds
        area = [west, south, east + 360 if east < west else east, north]
        terms = helmert(crs, base, transformer, area)
        if terms is None:
            return "-"
        rank = [transformer.accuracy, "- offshore" in transformer.area_of_use.name]
        ids.append(shift_ids.setdefault("\t".join(map(number, terms + area + rank)), len(shift_ids)))
    return " ".join(map(str, dict.fromkeys(ids)))


def code_of(crs):
    return crs.to_json_dict()["id"]["code"]


def datum_row(base):
    code = code_of(base)
    datum = database.execute("select datum_code from geodetic_crs where auth_name = 'EPSG' and code = ?", (code,)).fetchone()[0]
    aliases = database.execute("select alt_name from alias_name where auth_name = 'EPSG' and source = 'ESRI' and (table_name, code) in "
                               "(values ('geodetic_datum', ?), ('geodetic_crs', ?)) order by 1", (datum, code))
    name = re.search(r'DATUM\["([^"]*)"', base.to_wkt("WKT1_GDAL"))[1]
    ellipsoid = base.ellipsoid
    return ["datum", code, base.name, "|".join([name, base.datum.name] + [alias for alias, in aliases]), ellipsoid.name,
            number(ellipsoid.semi_major_metre), number(ellipsoid.inverse_flattening), number(meridian(base)), shifts(base, base)]


def projection(crs):
    """The method, unit and parameters; or the reason why the system is refused."""
    conversion = crs.coordinate_operation
    code = int(conversion.method_code or 0)
    method = METHODS.get(code) or (crs.ellipsoid.inverse_flattening == 0 and SPHERICAL_METHODS.get(code))
    if not method:
        return f"its projection, {conversion.method_name}, is not implemented"
    directions = {axis.direction for axis in crs.axis_info[:2]}
    if directions != ({"west", "south"} if code == 9808 else {"east", "north"}) and not (len(directions) == 1 and directions < {"north", "south"}):
        return "its axes do not point east and north"
    given = {int(each.code): math.degrees(each.value * each.unit_conversion_factor) if each.unit_category == "angular"
             else each.value * each.unit_conversion_factor for each in conversion.params}
    values = [next((given[key] for key in keys if key in given), 1 if 8805 in keys else 0) for keys in PARAMETERS]
    return [method, number(crs.axis_info[0].unit_conversion_factor), re.sub(r"(\t0)+$", "", "\t".join(map(number, values)))]


def codes(table, condition="1"):
    query = f"select code from {table} where auth_name = 'EPSG' and {condition} and (not deprecated or code in {DEPRECATED_IN_USE})"
    return sorted(int(code) for code, in database.execute(query))


def main():
    datums, systems = {}, []
    for code in codes("geodetic_crs", "type like 'geographic%'") + codes("projected_crs"):
        crs = pyproj.CRS.from_epsg(code)
        if len(crs.axis_info) == 3:
            flat = database.execute("select code from geodetic_crs where auth_name = 'EPSG' and type = 'geographic 2D' and name = ? "
                                    "and not deprecated", (crs.name,)).fetchone()
            systems.append(["same", code, flat[0]] if flat else ["refused", code, crs.name, "it has no two-dimensional form"])
            continue
        base = crs.geodetic_crs
        is_plain = crs.axis_info[0].unit_name.startswith("degree") and meridian(crs) == 0
        own = projection(crs) if crs.is_projected else [] if is_plain else "its longitudes are not in degrees from Greenwich"
        if isinstance(own, str):
            systems.append(["refused", code, crs.name, own])
            continue
        key = code_of(base)
        if key not in datums:
            datums[key] = datum_row(base)
        # Where a datum has several shifts, a system takes only those that reach its own area.
        systems.append(["crs", code, key, crs.name, shifts(crs, base) if own and " " in datums[key][-1] else ""] + own)

    for code, horizontal in database.execute("select code, horiz_crs_code from compound_crs where auth_name = 'EPSG' and not deprecated order by code + 0"):
        systems.append(["same", code, horizontal])

    version = database.execute("select value from metadata where key = 'EPSG.VERSION'").fetchone()[0]
    with open("src/Geo/Definitions/epsg.tsv", "w", encoding="utf-8") as table:
        print(f"# Derived from the EPSG Dataset {version}, owned by IOGP, by tools/make-epsg-table.py with PROJ {pyproj.proj_version_str}.", file=table)
        for row in [["shift", index, text] for text, index in shift_ids.items()] + list(datums.values()) + systems:
            print("\t".join(map(str, row)), file=table)


main()
