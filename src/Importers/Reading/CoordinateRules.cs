using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>
/// Turns coordinates as a table spells them into those of its system: packed or separate minutes, hemispheres, and other units.
/// What only the numbers can tell is settled on the first rows that have any.
/// </summary>
internal sealed class CoordinateRules
{
    private readonly TableSource _source;
    private readonly Axis[] _axes;
    private readonly RowSystems? _systems;
    private Func<double, double>? _unpack;
    private bool _isSettled;

    public CoordinateRules(TableSource source, Position position)
    {
        _source = source;
        _axes = [Describe(position.X, position.Crs, "e", "w", "west"), Describe(position.Y, position.Crs, "n", "s", "south")];
        _systems = RowSystems.Find(source, position);
        Requests.AddRange(_systems is null ? [] : [_systems.Request]);
        _isSettled = !position.Crs.IsGeographic || (position.X.Alias is not null && !_axes.Any(axis => axis.CountsBackwards));
    }

    /// <summary>The other columns that it needs.</summary>
    public List<Request> Requests { get; } = [];

    /// <summary>Whether the coordinates differ from the cells as they stand.</summary>
    public bool HasChanged { get; private set; }

    public void Apply(Cells x, Cells y, Cells[] others, int count)
    {
        if (!_isSettled)
        {
            Settle(Known(x, count), Known(y, count));
        }

        foreach (Axis axis in _axes)
        {
            double[] numbers = (axis == _axes[0] ? x : y).Numbers;
            bool isPlain = _unpack is null && axis is { Scale: 1, Hemisphere: < 0, Minutes: < 0, CountsBackwards: false };
            HasChanged |= !isPlain;
            for (int row = 0; !isPlain && row < count; row++)
            {
                numbers[row] = IsCode(numbers[row]) ? numbers[row] : Convert(axis, numbers[row], others, row);
            }
        }

        HasChanged |= _systems is not null;
        _systems?.Apply(x.Numbers, y.Numbers, others[^1], count);
    }

    private double Convert(Axis axis, double cell, Cells[] others, int row)
    {
        double Part(int slot) => slot >= 0 && others[slot].Numbers[row] is not double.NaN and var part ? Math.Abs(part) : 0;
        double size = (_unpack?.Invoke(Math.Abs(cell)) ?? Math.Abs(cell)) + Part(axis.Minutes) / 60 + Part(axis.Seconds) / 3600;
        bool isBackwards = axis.Hemisphere >= 0 && others[axis.Hemisphere].Texts[row] is ['W' or 'w' or 'S' or 's', ..];
        bool isNegative = isBackwards || (axis.CountsBackwards ? axis.IsSigned || !double.IsNegative(cell) : double.IsNegative(cell));
        return axis.Scale * (isNegative ? -size : size);
    }

    private bool IsCode(double cell) => cell == -999 || (cell is < -90 or > 90 && _source.Fill.IsCode(cell));

    private double[] Known(Cells cells, int count) => Array.FindAll(cells.Numbers[..count], cell => cell is < 0 or > 0 && !IsCode(cell));

    private void Settle(double[] x, double[] y)
    {
        _isSettled = x.Length > 0 && y.Length > 0;
        if (!_isSettled)
        {
            return;
        }

        foreach (Axis axis in _axes.Where(axis => axis.CountsBackwards))
        {
            double[] cells = axis == _axes[0] ? x : y;

            // Under the heading "Longitude (W)", most people write 97.5, and some -97.5.
            axis.IsSigned = 2 * cells.Count(cell => cell < 0) > cells.Length;
            _source.Note("coordinates-converted", $"{Words.Quote(axis.Column.Name)} is read as degrees {axis.Backwards}.");
        }

        if (_axes[0].Column is { Alias: null, IsGeometry: false })
        {
            _unpack = PackedAngles.Find(_source, x, y, hasHemispheres: _axes[0].Hemisphere >= 0);
        }
    }

    private Axis Describe(SourceColumn column, CoordinateSystem crs, string forwards, string backwards, string word)
    {
        var axis = new Axis(column, word);
        if (!crs.IsGeographic)
        {
            string? unit = column.Unit ?? (column.Words is [_, .., var last] && last is "km" or "ft" or "feet" or "m" ? last : null);
            if (crs.MetresPerUnit is { } metres && unit is not null && Units.Factor(unit, "m") / metres is { } scale
                && Math.Abs(scale - 1) > 1e-5)
            {
                axis.Scale = scale;
                _source.Note(
                    "coordinates-converted", $"{Words.Quote(column.Name)} is converted from {Words.Quote(unit)} to the system's unit.");
            }

            return axis;
        }

        axis.CountsBackwards = Says(column, backwards) && !Says(column, forwards)
            && !_source.Columns.Exists(other => other != column && other.IsHorizontal && Says(other, forwards) && other.IsNumeric
                && other.Words.Intersect(column.Words).Any());
        if (column is { Alias: null, IsGeometry: false })
        {
            axis.Hemisphere = Slot(FindHemispheres(column, forwards, backwards), CellType.Text);

            // Beside "max", "min" is a minimum.
            bool mayHaveMinutes = column.Kind == ColumnKind.WholeNumber && Sibling(column, "max") is null;
            axis.Minutes = Slot(mayHaveMinutes ? Sibling(column, "min") : null, CellType.Number);
            axis.Seconds = Slot(axis.Minutes < 0 ? null : Sibling(column, "sec"), CellType.Number);
        }

        return axis;
    }

    /// <summary>
    /// Whether a heading or unit names a direction, given by its letter. One that has its opposite beside it is a box's edge.
    /// </summary>
    private static bool Says(SourceColumn column, string direction)
    {
        List<string> words = ColumnNames.WordsOf($"{column.ShortName.Replace('(', ' ').Replace('[', ' ')} {column.Unit}");
        return !words.Exists(word => word is "negative" or "neg")
            && (words.Exists(word => word is "east" or "west" or "north" or "south" && word[0] == direction[0])
                || words.LastOrDefault()?.Replace("deg", "", StringComparison.Ordinal) == direction);
    }

    /// <summary>A column that holds only E and W, or only N and S, and that stands beside the coordinate or is named for them.</summary>
    private SourceColumn? FindHemispheres(SourceColumn coordinate, string forwards, string backwards)
    {
        bool IsBeside(SourceColumn column) =>
            column.Index == coordinate.Index + 1 && column.Words is [] or ["column" or "dir" or "direction" or "indicator", ..];
        bool IsNamed(SourceColumn column) => string.Concat(column.Words).StartsWith(forwards + backwards, StringComparison.Ordinal)
            || column.Words.Exists(word => word is "hem" or "hemi" or "hemisphere" or "lat" or "lon" or "long" or "latitude" or "longitude");
        bool IsSide(string cell) =>
            (cell.Length == 1 || cell is "east" or "west" or "north" or "south") && (cell[0] == forwards[0] || cell[0] == backwards[0]);
        return _source.Columns.Find(column => column.Kind == ColumnKind.Text && (IsBeside(column) || IsNamed(column))
            && Array.FindAll(_source.FirstTexts(column), cell => cell != "") is [_, ..] cells
            && cells.All(cell => IsSide(cell.ToLowerInvariant())));
    }

    /// <summary>The column "lat_min" or "lat_seconds" beside "lat_deg".</summary>
    private SourceColumn? Sibling(SourceColumn degrees, string part) => _source.Columns.Find(column => column.IsNumeric
        && column.Words is [var first, _, ..] && first == degrees.Words[0] && column.Words[^1].StartsWith(part, StringComparison.Ordinal));

    private int Slot(SourceColumn? column, CellType type)
    {
        Requests.AddRange(column is null ? [] : [new(column, type)]);
        return column is null ? -1 : Requests.Count - 1;
    }

    /// <summary>One coordinate. The slots are places in <see cref="Requests"/>, or -1.</summary>
    private sealed record Axis(SourceColumn Column, string Backwards)
    {
        public double Scale { get; set; } = 1;

        /// <summary>Its heading says west or south.</summary>
        public bool CountsBackwards { get; set; }

        /// <summary>Its cells have their minus signs all the same.</summary>
        public bool IsSigned { get; set; }

        public int Hemisphere { get; set; } = -1;

        public int Minutes { get; set; } = -1;

        public int Seconds { get; set; } = -1;
    }
}
