using System.Text;
using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>A grid's position and coordinate system as the tags and keys of OGC GeoTIFF.</summary>
internal sealed class GeoKeys
{
    private const int UserDefined = 32767;

    private readonly List<int[]> _keys = [];
    private readonly List<double> _numbers = [];
    private readonly StringBuilder _text = new();

    private enum Key
    {
        ModelType = 1024,
        RasterType = 1025,
        Citation = 1026,
        GeographicType = 2048,
        GeographicCitation = 2049,
        Datum = 2050,
        PrimeMeridian = 2051,
        AngularUnits = 2054,
        Ellipsoid = 2056,
        SemiMajorAxis = 2057,
        SemiMinorAxis = 2058,
        InverseFlattening = 2059,
        PrimeMeridianLongitude = 2061,
        ToWgs84 = 2062,
        ProjectedType = 3072,
        ProjectedCitation = 3073,
        Projection = 3074,
        Transformation = 3075,
        LinearUnits = 3076,
        LinearUnitSize = 3077,
    }

    public static void Add(TiffDirectory directory, Grid grid)
    {
        directory.AddDoubles(TiffTag.PixelScale, [grid.CellWidth, grid.CellHeight, 0]);
        directory.AddDoubles(TiffTag.TiePoint, [0, 0, 0, grid.XMin, grid.YMax, 0]);
        if (grid.Crs.Definition is not { } definition)
        {
            return;
        }

        var keys = new GeoKeys();
        keys.Describe(grid.Crs, definition);
        directory.AddShorts(TiffTag.GeoKeys, [1, 1, 0, keys._keys.Count, .. keys._keys.OrderBy(key => key[0]).SelectMany(key => key)]);
        directory.AddText(TiffTag.GeoText, keys._text.ToString());
        if (keys._numbers.Count > 0)
        {
            directory.AddDoubles(TiffTag.GeoDoubles, [.. keys._numbers]);
        }
    }

    private void Describe(CoordinateSystem system, CrsDefinition crs)
    {
        const int Projected = 1, Geographic = 2, PixelIsArea = 1, Metre = 9001;
        AddCode(Key.RasterType, PixelIsArea);
        if (crs.Projection is null)
        {
            AddCode(Key.ModelType, Geographic);
            DescribeDatum(crs.Datum, crs.Epsg ?? crs.Datum.Epsg);
            return;
        }

        AddText(Key.Citation, crs.Name);
        if (crs.Epsg is int code and < UserDefined)
        {
            AddCode(Key.ModelType, Projected);
            AddCode(Key.ProjectedType, code);
            return;
        }

        ProjectionTerms projection = ProjectionTerms.Of(crs.Projection, crs.MetresPerUnit);
        if (projection.GeoTiffCode is not { } transformation)
        {
            // GDAL and ArcGIS share this way to carry a system that the keys cannot spell.
            AddCode(Key.ModelType, UserDefined);
            AddText(Key.ProjectedCitation, "ESRI PE String = " + system.Wkt);
            return;
        }

        AddCode(Key.ModelType, Projected);
        DescribeDatum(crs.Datum, crs.Datum.Epsg);
        AddCode(Key.ProjectedType, UserDefined);
        AddCode(Key.Projection, UserDefined);
        AddCode(Key.Transformation, transformation);
        AddCode(Key.LinearUnits, crs.MetresPerUnit == 1 ? Metre : UserDefined);
        if (crs.MetresPerUnit != 1)
        {
            AddNumbers(Key.LinearUnitSize, crs.MetresPerUnit);
        }

        Array.ForEach(projection.Terms, term => AddNumbers((Key)term.GeoKey, term.Value));
    }

    private void DescribeDatum(Datum datum, int? epsg)
    {
        const int Degree = 9102;
        AddCode(Key.GeographicType, epsg < UserDefined ? epsg.Value : UserDefined);
        AddText(Key.GeographicCitation, datum.SystemName);
        AddCode(Key.AngularUnits, Degree);
        if (epsg < UserDefined)
        {
            return;
        }

        AddCode(Key.Datum, UserDefined);
        AddCode(Key.Ellipsoid, UserDefined);
        AddCode(Key.PrimeMeridian, UserDefined);
        Ellipsoid ellipsoid = datum.Ellipsoid;
        bool isSphere = ellipsoid.InverseFlattening == 0;
        AddNumbers(Key.SemiMajorAxis, ellipsoid.SemiMajorAxis);
        AddNumbers(isSphere ? Key.SemiMinorAxis : Key.InverseFlattening, isSphere ? ellipsoid.SemiMajorAxis : ellipsoid.InverseFlattening);
        AddNumbers(Key.PrimeMeridianLongitude, datum.PrimeMeridian);
        if (datum.Shifts is [{ IsIdentity: false } shift, ..])
        {
            AddNumbers(Key.ToWgs84, shift.X, shift.Y, shift.Z, shift.RotationX, shift.RotationY, shift.RotationZ, shift.Scale);
        }
    }

    private void AddCode(Key key, int code) => _keys.Add([(int)key, 0, 1, code]);

    private void AddNumbers(Key key, params double[] numbers)
    {
        _keys.Add([(int)key, (int)TiffTag.GeoDoubles, numbers.Length, _numbers.Count]);
        _numbers.AddRange(numbers);
    }

    private void AddText(Key key, string text)
    {
        // Offsets count bytes, and a bar ends each text.
        string plain = string.Concat(text.Select(letter => letter is < ' ' or > '~' or '|' ? '_' : letter)) + "|";
        _keys.Add([(int)key, (int)TiffTag.GeoText, plain.Length, _text.Length]);
        _text.Append(plain);
    }
}
