using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Rows whose position is taken for a mistake: the test that finds them, their reason to be skipped, and the warning.</summary>
internal sealed record Strays(Func<double, double, bool> Include, string Reason, Notice Warning);

/// <summary>Judges a table's positions as a whole: what no single row shows.</summary>
internal sealed class PositionChecks(TableSource source, Position position, ReadOptions options)
{
    /// <summary>The rows west and east of x = 0, and those south and north of y = 0.</summary>
    private readonly Box[] _sides = [new(), new(), new(), new()];
    private long _zeros;
    private bool _hasFractions;

    private Box All => _sides[0].With(_sides[1]);

    private double Span => All.Span;

    /// <summary>
    /// The rows that lie far from all others for a known reason, which shows only once all are seen; null if there are none.
    /// </summary>
    public Strays? FindStrays()
    {
        Box all = All;
        if (ReadOptions.IsNone(options.NoData) || all.Count < 3 || all.Span == 0)
        {
            return null;
        }

        double gap = Math.Max(Math.Max(all.West, -all.East), Math.Max(all.South, -all.North));
        if (_zeros > 0 && gap > (position.Crs.IsGeographic ? Math.Min(5, 3 * all.Span) : 3 * all.Span))
        {
            return new((x, y) => x == 0 && y == 0, SkipReasons.Zero, Notice.Warning(
                "position-zero",
                $"{Words.Count(_zeros)} row(s) at 0,0 are skipped: they lie far from all others, and receivers write zeros when they have "
                + $"no fix. Keep them with `NoData` none.",
                ("rows", _zeros)));
        }

        return position.X.Alias is null ? FindLostSigns(0) ?? FindLostSigns(1) ?? FindLostSigns(2) ?? FindLostSigns(3) : null;
    }

    public void Observe(double[] x, double[] y, ReadOnlySpan<int> rows, long[] rowNumbers)
    {
        // Most batches lie on one side of each axis, and are taken whole.
        (double west, double east, double south, double north) = (double.MaxValue, double.MinValue, double.MaxValue, double.MinValue);
        foreach (int row in rows)
        {
            (west, east) = (double.MinNative(west, x[row]), double.MaxNative(east, x[row]));
            (south, north) = (double.MinNative(south, y[row]), double.MaxNative(north, y[row]));
        }

        if (!rows.IsEmpty && (west > 0 || east < 0) && (south > 0 || north < 0))
        {
            Add(west, south, rowNumbers[rows[0]], rows.Length);
            Add(east, north, rowNumbers[rows[0]], 0);
        }
        else
        {
            foreach (int row in rows)
            {
                Add(x[row], y[row], rowNumbers[row], 1);
            }
        }

        for (int i = 0; i < Math.Min(rows.Length, 100) && !_hasFractions; i++)
        {
            _hasFractions = !double.IsInteger(x[rows[i]]) || !double.IsInteger(y[rows[i]]);
        }
    }

    /// <summary>Warns of planar coordinates that would make sense in the system as kilometres, and make none as metres.</summary>
    public void CheckForKilometres()
    {
        Box all = All;
        if (position.Crs is { MetresPerUnit: 1, Definition.Projection.FalseEasting: >= 1e5 and var origin } && all.Count >= 3
            && Math.Max(origin / 1000 - all.West, all.East - origin / 1000) < 400 && all is { West: > 100, South: > 90, North: < 10_000 }
            && (all.South > all.Span / 4 || _hasFractions))
        {
            source.Warn(
                "kilometres-as-metres",
                $"{Words.Quote(position.X.Name)} and {Words.Quote(position.Y.Name)} are taken as metres of {position.Crs.Label}, "
                + $"but look like kilometres. If they are, end their names in (km), or give {options.CrsSetting} a PROJ string "
                + $"with +units=km.");
        }
    }

    /// <summary>For planar coordinates: refuses or warns if their names or sizes say degrees.</summary>
    public void CheckForDegrees()
    {
        CoordinateSystem crs = position.Crs;
        if (All is not { Count: > 0, West: >= -360, East: <= 720, South: >= -90, North: <= 90 })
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

    private void Add(double x, double y, long row, int count)
    {
        if (x == 0 && y == 0)
        {
            _zeros += count;
            return;
        }

        _sides[x < 0 ? 0 : 1].Add(x, y, row, count);
        _sides[y < 0 ? 2 : 3].Add(x, y, row, count);
    }

    /// <summary>A local grid starts at its origin or is centred on it. Degrees seldom do either, unless they span the globe.</summary>
    private bool LookLikeDegrees()
    {
        Box all = All;
        double centre = Math.Max(Math.Abs(all.West + all.East), Math.Abs(all.South + all.North)) / 2;
        bool isLopsided = Math.Min(all.West, all.South) < -0.1 * Span && Span > 10 && centre > 0.15 * Span;
        bool isGlobal = all.East - all.West > 200 && all.South < -20;
        return _hasFractions && all.Count >= 5 && all.East <= 360 && (centre > 0.75 * Span || isLopsided || isGlobal);
    }

    /// <summary>A few rows on one side of an axis, far from all the others, whose mirror images lie among them.</summary>
    private Strays? FindLostSigns(int side)
    {
        (Box few, Box most, bool isX) = (_sides[side], _sides[side ^ 1], side < 2);
        (double west, double east) = isX ? (-few.East, -few.West) : (few.West, few.East);
        (double south, double north) = isX ? (few.South, few.North) : (-few.North, -few.South);
        double outside = Math.Max(Math.Max(most.West - west, east - most.East), Math.Max(most.South - south, north - most.North));
        double gap = isX ? _sides[1].West - _sides[0].East : _sides[3].South - _sides[2].North;
        gap = isX && position.Crs.IsGeographic ? Math.Min(gap, _sides[0].West + 360 - _sides[1].East) : gap;
        if (few.Count == 0 || 4 * few.Count > most.Count || most.Span == 0 || outside > most.Span / 2 || gap < 1.5 * most.Span)
        {
            return null;
        }

        Wording cause =
            $"{source.Place} row {few.FirstRow}: {Words.Quote((isX ? position.X : position.Y).Name)} seems to have the wrong sign. "
            + $"{Words.Count(few.Count)} such row(s) lie far from all others, and their mirror images among them.";

        // A network as wide as a continent may well have a station overseas.
        return gap < 3 * most.Span
            ? new((_, _) => false, SkipReasons.Sign, Notice.Warning("position-sign", $"{cause} They are kept.", ("rows", few.Count)))
            : new((x, y) => (isX ? x : y) < 0 == (side % 2 == 0), SkipReasons.Sign,
                Notice.Warning(
                    "position-sign", $"{cause} They are skipped: correct them, or keep them with `NoData` none.", ("rows", few.Count)));
    }

    /// <summary>The extent of some rows.</summary>
    private sealed record Box
    {
        public double West { get; private set; } = double.PositiveInfinity;

        public double East { get; private set; } = double.NegativeInfinity;

        public double South { get; private set; } = double.PositiveInfinity;

        public double North { get; private set; } = double.NegativeInfinity;

        public long Count { get; private set; }

        public long FirstRow { get; private set; }

        public double Span => Math.Max(East - West, North - South);

        public void Add(double x, double y, long row, int count)
        {
            (West, East) = (double.MinNative(West, x), double.MaxNative(East, x));
            (South, North) = (double.MinNative(South, y), double.MaxNative(North, y));
            (FirstRow, Count) = (Count == 0 ? row : FirstRow, Count + count);
        }

        public Box With(Box other) => new()
        {
            West = Math.Min(West, other.West),
            East = Math.Max(East, other.East),
            South = Math.Min(South, other.South),
            North = Math.Max(North, other.North),
            Count = Count + other.Count,
        };
    }
}
