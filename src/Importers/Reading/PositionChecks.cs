using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Judges a table's positions as a whole: what no single row shows.</summary>
internal sealed class PositionChecks(TableSource source, Position position, ReadOptions options)
{
    private (double Least, double Most) _x = (double.PositiveInfinity, double.NegativeInfinity);
    private (double Least, double Most) _y = (double.PositiveInfinity, double.NegativeInfinity);
    private long _zeros;
    private long _others;
    private bool _hasFractions;

    /// <summary>Whether some rows lie at 0,0 and the others far from it, as when a receiver without a fix writes zeros.</summary>
    public bool HasStrayZeros
    {
        get
        {
            double gap = Math.Max(Math.Max(_x.Least, -_x.Most), Math.Max(_y.Least, -_y.Most));
            double far = position.Crs.IsGeographic ? Math.Min(5, 3 * Span) : 3 * Span;
            return _zeros > 0 && _others >= 3 && Span > 0 && gap > far && !ReadOptions.IsNone(options.NoData);
        }
    }

    private double Span => Math.Max(_x.Most - _x.Least, _y.Most - _y.Least);

    public void Observe(double[] x, double[] y, ReadOnlySpan<int> rows)
    {
        (double west, double east, double south, double north, long zeros) = (_x.Least, _x.Most, _y.Least, _y.Most, 0);
        foreach (int row in rows)
        {
            if (x[row] == 0 && y[row] == 0)
            {
                zeros++;
                continue;
            }

            (west, east) = (double.MinNative(west, x[row]), double.MaxNative(east, x[row]));
            (south, north) = (double.MinNative(south, y[row]), double.MaxNative(north, y[row]));
        }

        (_x, _y, _zeros, _others) = ((west, east), (south, north), _zeros + zeros, _others + rows.Length - zeros);
        for (int i = 0; i < Math.Min(rows.Length, 100) && !_hasFractions; i++)
        {
            _hasFractions = !double.IsInteger(x[rows[i]]) || !double.IsInteger(y[rows[i]]);
        }
    }

    /// <summary>For planar coordinates: refuses or warns if their names or sizes say degrees.</summary>
    public void CheckForDegrees()
    {
        CoordinateSystem crs = position.Crs;
        bool couldBeDegrees = _others > 0 && _x is { Least: >= -360, Most: <= 720 } && _y is { Least: >= -90, Most: <= 90 };
        if (!couldBeDegrees)
        {
            return;
        }

        string columns = $"{Words.Quote(position.X.Name)} and {Words.Quote(position.Y.Name)}";
        if (position.SaysDegrees && !crs.IsNone)
        {
            Wording remedy = options.NamesAreHints
                ? (Wording)$"Leave it out"
                : $"`Crs` describes the input; choose the map's system with `ToCrs`";
            throw new InputException(
                $"{source.Name}: {columns} are in degrees, but {options.CrsSetting} says that they are in {crs.Label}. {remedy}.");
        }

        if (position.SaysDegrees)
        {
            source.Warn("degrees-on-plane", $"`Crs` none treats {columns} as planar, which distorts distances if they are degrees.");
        }
        else if (crs.IsNone && options.Crs is null && options.AssumedCrs is null && LookLikeDegrees())
        {
            source.Warn(
                "degrees-on-plane",
                $"{columns} are taken as planar, but look like degrees of longitude and latitude. "
                + $"If they are, give {options.CrsSetting} EPSG:4326; if not, {options.CrsSetting} none.");
        }
        else if (crs.MetresPerUnit <= 1 && (options.Crs ?? options.AssumedCrs) == crs && LookLikeDegrees())
        {
            source.Warn(
                "degrees-on-plane",
                $"{source.Name}: {columns} are taken to be in {crs.Label}, but look like degrees. "
                + $"If they are, give {options.CrsSetting} EPSG:4326.");
        }
    }

    /// <summary>A local grid starts at its origin or is centred on it. Degrees seldom do either, unless they span the globe.</summary>
    private bool LookLikeDegrees()
    {
        double centre = Math.Max(Math.Abs(_x.Least + _x.Most), Math.Abs(_y.Least + _y.Most)) / 2;
        bool isLopsided = Math.Min(_x.Least, _y.Least) < -0.1 * Span && Span > 10 && centre > 0.15 * Span;
        bool isGlobal = _x.Most - _x.Least > 200 && _y.Least < -20;
        return _hasFractions && _others >= 5 && _x.Most <= 360 && (centre > 0.75 * Span || isLopsided || isGlobal);
    }
}
