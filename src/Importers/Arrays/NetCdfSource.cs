using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>A netCDF or HDF5 file as a table by the CF conventions: each variable is a column, and swaths, grids and station series are flattened.</summary>
internal sealed class NetCdfSource : TableSource
{
    private readonly Stream _stream;
    private readonly List<ArrayVariable> _variables;
    private readonly List<RaggedLink> _links;
    private readonly TimeUnits?[] _times;

    private NetCdfSource(string name, string format, Stream stream, List<ArrayVariable> variables, ReadOptions options)
        : base(name, format, options)
    {
        _stream = stream;
        _variables = [.. variables.OrderBy(variable => variable.Path.Count(letter => letter == '/'))];
        _links = RaggedLink.Find(_variables);
        _times = [.. _variables.Select(TimeUnitsOf)];

        // Of variables with one name in several groups, the outermost keeps the short name.
        var taken = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach ((int index, ArrayVariable variable) in _variables.Index())
        {
            Columns.Add(Describe(variable, taken.Add(variable.Name) || variable.Group.Length == 0 ? variable.Name : variable.Path, index));
        }
    }

    public static TableSource Open(InputFile file, ReadOptions options, bool isClassic)
    {
        Stream stream = file.OpenSeekable();
        try
        {
            List<ArrayVariable> variables = isClassic ? ClassicNetCdf.Read(stream, file.Name) : Hdf5File.Read(stream, file.Name);
            return new NetCdfSource(file.Name, isClassic ? "classic netCDF" : "netCDF-4/HDF5", stream, variables, options);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    public override IEnumerable<Batch> Read(IReadOnlyList<Request> requests)
    {
        var space = new RowSpace(requests.Select(request => _variables[request.Column.Index]), _links);
        if (space.Count > Limits.VariableCells)
        {
            throw new InputException($"{Name} has {Words.Count(space.Count)} rows ({space.Describe()}); the limit is {Words.Count(Limits.VariableCells)}.");
        }

        long rows = (long)space.Count;
        var batch = new Batch(requests, this, rows);
        (Func<long, long> Index, VariableReader Reader)[] readers = [.. requests.Select(request =>
            (space.Indexer(_variables[request.Column.Index], out bool inOrder), new VariableReader(_variables[request.Column.Index], _times[request.Column.Index], inOrder)))];
        for (long before = 0; before < rows; before += batch.Count)
        {
            batch.Reset(before, (int)Math.Min(batch.Capacity, rows - before));
            for (int i = 0; i < readers.Length; i++)
            {
                for (int row = 0; row < batch.Count; row++)
                {
                    if (readers[i].Index(before + row) is >= 0 and var index)
                    {
                        readers[i].Reader.CopyTo(batch.Cells[i], row, index);
                    }
                    else
                    {
                        batch.Cells[i].SetNull(row);
                    }
                }
            }

            yield return batch;
        }
    }

    public override bool IsAlignedWith(SourceColumn column, IReadOnlyList<SourceColumn> others) =>
        new RowSpace(others.Select(other => _variables[other.Index]), _links).Covers(_variables[column.Index]);

    public override void Dispose()
    {
        _stream.Dispose();
        base.Dispose();
    }

    protected override CoordinateSystem? ReadCrs() => GridMapping.Read(_variables, Columns.Find(column => column.Role == ColumnRole.X || column.Name == "x")?.Unit);

    private static ColumnRole RoleOf(ArrayVariable variable) => (variable.Text("standard_name"), ColumnNames.Key(variable.Text("units") ?? "")) switch
    {
        ("longitude", _) or (_, "degreeseast" or "degreeeast" or "degreese" or "degreee") => ColumnRole.Longitude,
        ("latitude", _) or (_, "degreesnorth" or "degreenorth" or "degreesn" or "degreen") => ColumnRole.Latitude,
        ("projection_x_coordinate", _) => ColumnRole.X,
        ("projection_y_coordinate", _) => ColumnRole.Y,
        ("time", _) => ColumnRole.Time,
        _ => variable.Text("axis") == "T" ? ColumnRole.Time : ColumnRole.None,
    };

    private ArrayVariable? Beside(ArrayVariable variable, string name) => _variables.Find(other => other.Path == variable.Group + name);

    private TimeUnits? TimeUnitsOf(ArrayVariable variable)
    {
        string? units = variable.Text("units");
        if (variable.IsText)
        {
            return null;
        }

        if (TimeUnits.Parse(units, variable.Text("calendar")) is { } stated)
        {
            return stated;
        }

        // Sentinel-5P counts each scan line from the day's reference time, and OCO's fluorescence files count from 1990.
        if (variable.Name == "delta_time" && TimeAxis.SecondsIn(units ?? "") is { } step && Beside(variable, "time") is { Shape: [{ Length: 1 }] } day && TimeUnitsOf(day) is { } reference)
        {
            return new(step, new VariableReader(day, reference).Number(0));
        }

        return variable.Name == "Delta_Time" && Beside(variable, "SIF_740nm") is not null ? TimeUnits.Parse("seconds since 1990-01-01") : null;
    }

    private SourceColumn Describe(ArrayVariable variable, string name, int index)
    {
        if (variable.IsText)
        {
            var text = new SourceColumn(name, ColumnKind.Text, index);
            return TextColumns.DescribeTyped(name, index, () => Read([new(text, CellType.Text)]).Take(1).SelectMany(batch => batch.Cells[0].Texts.OfType<string>()));
        }

        ColumnRole role = RoleOf(variable);
        if (variable.Name is "time" or "delta_time" && Beside(variable, "delta_time") is { } offsets && _times[_variables.IndexOf(offsets)] is not null)
        {
            role = variable.Name == "time" ? ColumnRole.None : ColumnRole.Time;
        }

        // Times on a model's calendar stay plain numbers in their unit.
        string? unit = variable.Text("units")?.Split(" since ")[0];
        bool isWhole = variable.Type is not (TypeCode.Single or TypeCode.Double) && !VariableReader.IsPacked(variable);
        string[] ancillaries = variable.Text("ancillary_variables")?.Split(' ', StringSplitOptions.RemoveEmptyEntries) ?? [];
        return new(name, _times[index] is not null ? ColumnKind.Time : isWhole ? ColumnKind.WholeNumber : ColumnKind.Number, index)
        {
            Unit = _times[index] is not null || unit is "" or "1" || ReadOptions.IsNone(unit) ? null : unit,
            Alias = variable.Path,
            Role = role,
            IsSingle = VariableReader.IsSingle(variable),
            ErrorColumn = Array.Find(ancillaries, other => Beside(variable, other)?.Text("standard_name")?.EndsWith(" standard_error", StringComparison.Ordinal) == true),
        };
    }
}
