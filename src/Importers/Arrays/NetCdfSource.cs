using System.Globalization;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>
/// A netCDF or HDF5 file as a table by the CF conventions: each variable is a column, and swaths, grids and station series are flattened.
/// </summary>
internal sealed class NetCdfSource : TableSource
{
    private readonly Stream _stream;
    private readonly List<ArrayVariable> _variables;
    private readonly List<RaggedLink> _links;
    private readonly VariableIndex _names;

    private NetCdfSource(string name, string format, Stream stream, List<ArrayVariable> variables, ReadOptions options)
        : base(name, format, options)
    {
        _stream = stream;
        DerivedVariables.Apply(variables);
        _variables = [.. variables.OrderBy(variable => variable.Path.AsSpan().Count('/'))];
        _links = RaggedLink.Find(_variables);
        _names = new(_variables);
        for (int index = 0; index < _variables.Count; index++)
        {
            Columns.Add(Describe(index));
        }

        VariableColumns.Link(_variables, Columns, _names);
        GroupScope.Apply(Columns, null, []);
    }

    public static TableSource Open(InputFile file, ReadOptions options, bool isClassic)
    {
        // The structure of HDF5 is read a few bytes at a time, from all over the file.
        Stream stream = file.OpenSeekable(inMemoryUpTo: 4 << 20);
        try
        {
            List<ArrayVariable> variables = isClassic ? ClassicNetCdf.Read(stream, file.Name) : Hdf5File.Read(stream, file.Name);
            return variables.Count > 0
                ? new NetCdfSource(file.Name, isClassic ? "classic netCDF" : "netCDF-4/HDF5", stream, variables, options)
                : throw new InputException($"{file.Name} holds no arrays of numbers or text. Compound types are not supported.");
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    public override IEnumerable<Batch> Read(IReadOnlyList<Request> requests)
    {
        ArrayVariable[] variables = [.. requests.Select(request => _variables[request.Column.Index])];
        var space = new RowSpace(variables, _links);
        if (space.Count > Limits.VariableCells)
        {
            throw new InputException(
                $"{Name} has {Words.Count(space.Count)} rows ({space.Describe()}); the limit is {Words.Count(Limits.VariableCells)}.");
        }

        long rows = (long)space.Count;
        var batch = new Batch(requests, this, rows);
        (Func<long, long> Index, VariableReader Reader)[] readers = Array.ConvertAll(variables, variable =>
            (space.Indexer(variable, out bool inOrder), new VariableReader(variable, VariableColumns.TimeUnitsOf(variable), inOrder)));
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

        for (int i = 0; i < readers.Length; i++)
        {
            if (requests[i].Column == Focus || requests[i].Column.Role != ColumnRole.None)
            {
                readers[i].Reader.ReportRange(this);
            }
        }
    }

    public override bool IsAlignedWith(SourceColumn column, IReadOnlyList<SourceColumn> others)
    {
        ArrayVariable variable = _variables[column.Index];
        List<ArrayVariable> frame = [.. others.Select(other => _variables[other.Index])];

        // The cells that are gathered from a grid are placed by that grid's axes.
        foreach (RaggedLink link in _links.FindAll(link => link.IsGathered && variable.Shape.Contains(link.Samples)))
        {
            if (frame.Exists(other => other.Shape.Contains(link.Instances)))
            {
                frame.Add(variable with { Dimensions = [link.Samples] });
            }
        }

        return new RowSpace(frame, _links).Covers(variable);
    }

    public override void FocusOn(SourceColumn? column, bool isValue = false)
    {
        base.FocusOn(column, isValue);
        GroupScope.Apply(Columns, column, column is null ? [] : _names.Listed(_variables[column.Index], "coordinates"));
    }

    public override List<SourceColumn> Namesakes(SourceColumn column) =>
        Columns.FindAll(other =>
            other.ShortName == column.ShortName && other.Depth == column.Depth && (other.Rank > 0 || column.Rank == 0 || HasCells(other)));

    /// <summary>Also finds "rh[98]": one of a variable's levels, from 0.</summary>
    public override SourceColumn? Find(string name)
    {
        int bracket = name.LastIndexOf('[');
        if (base.Find(name) is null && bracket > 0 && name[^1] == ']'
            && int.TryParse(name.AsSpan()[(bracket + 1)..^1], NumberStyles.None, CultureInfo.InvariantCulture, out int place)
            && base.Find(name[..bracket]) is { } whole)
        {
            foreach (SourceColumn column in Namesakes(whole).FindAll(column => !column.IsText && _variables[column.Index].Shape.Length > 1))
            {
                (ArrayVariable variable, int levels) = (_variables[column.Index], LevelDimension(column));
                if (place < variable.Shape[levels].Length)
                {
                    _variables.Add(DerivedVariables.Slice(variable, levels, place));
                    Columns.Add(Describe(_variables.Count - 1));
                }
            }

            FocusOn(Focus, FocusIsValue);
        }

        return base.Find(name);
    }

    public ArrayVariable VariableOf(SourceColumn column) => _variables[column.Index];

    /// <summary>The edges or corners of a coordinate's cells (CF section 7.1).</summary>
    public ArrayVariable? BoundsOf(ArrayVariable coordinate) =>
        _names.Listed(coordinate, "bounds") is [int index] ? _variables[index] : null;

    /// <summary>A column for each edge or corner of a coordinate's cells; none if the file does not give them.</summary>
    /// <param name="coordinate">The coordinate.</param>
    /// <param name="name">What products call it in the names of its corners, where no attribute leads to those.</param>
    public SourceColumn[] CornersOf(SourceColumn coordinate, string name)
    {
        ArrayVariable centres = VariableOf(coordinate);
        ArrayVariable? corners = BoundsOf(centres)
            ?? _variables.Find(variable => variable.Name == $"{name}_bounds" || variable.Name == $"vertex_{name}");
        if (corners is not { IsText: false, Shape: [.. var along, { Length: 2 or 4 } last] } || !along.SequenceEqual(centres.Shape))
        {
            return [];
        }

        return [.. Enumerable.Range(0, (int)last.Length).Select(place =>
        {
            _variables.Add(DerivedVariables.Slice(corners, along.Length, place));
            return new SourceColumn(_variables[^1].Name, ColumnKind.Number, _variables.Count - 1);
        })];
    }

    public override void Dispose()
    {
        _stream.Dispose();
        base.Dispose();
    }

    protected override CoordinateSystem? ReadCrs()
    {
        List<ArrayVariable> near = [.. Columns.Where(column => !column.Kinship.IsForeign).OrderBy(column => column.Kinship.Distance)
            .Select(column => _variables[column.Index])];
        SourceColumn? x = Columns.Where(column => (column.Role == ColumnRole.X || column.ShortName is "x" or "X") && IsInScope(column))
            .MinBy(column => column.Kinship.Distance);
        ArrayVariable? mapping = GridMapping.Choose(FocusIsValue ? _variables[Focus!.Index] : null, x?.ShortName, near, _variables, _names);
        return mapping is null ? null : GridMapping.Read(mapping, x?.Unit);
    }

    /// <summary>The last of a variable's dimensions that no position or time runs along; or else its very last.</summary>
    private int LevelDimension(SourceColumn column)
    {
        ArrayVariable variable = _variables[column.Index];
        bool Places(SourceColumn other) =>
            other.Role != ColumnRole.None || other.Kind == ColumnKind.Time || ColumnNames.IsCoordinate(other.ShortName);
        var space = new RowSpace(
            Columns.Where(other => other.Rank < column.Rank && Places(other) && IsAlignedWith(other, [column]))
                .Select(other => _variables[other.Index]),
            _links);
        int levels = Array.FindLastIndex(variable.Shape, dimension => !space.Covers(variable with { Dimensions = [dimension] }));
        return levels >= 0 ? levels : variable.Shape.Length - 1;
    }

    /// <summary>A beam with one row or none is still an array, unlike a scalar of the metadata.</summary>
    private bool HasCells(SourceColumn column) => _variables[column.Index].Shape.Length > 0;

    private SourceColumn Describe(int index)
    {
        ArrayVariable variable = _variables[index];
        SourceColumn column = variable.IsText
            ? TextColumns.DescribeTyped(variable.Name, index, () => FirstTexts(new(variable.Name, ColumnKind.Text, index)), isCostly: true)
            : VariableColumns.DescribeNumbers(variable, index);
        (column.Alias, column.Table, column.Rank) = (variable.Path, variable.Group, variable.Shape.Count(dimension => dimension.Length != 1));
        return column;
    }
}
