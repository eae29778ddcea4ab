using System.Collections.Concurrent;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>A table of stations, held in memory as text. The readers of many files may share one.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Columns">Its columns.</param>
/// <param name="Cells">Each column's cells.</param>
internal sealed record StationTable(string Name, List<SourceColumn> Columns, List<string?>[] Cells)
{
    private readonly ConcurrentDictionary<string, StationIndex> _indices = [];

    public CoordinateSystem? Crs { get; init; }

    public bool DefaultsToDegrees { get; init; }

    public int Count => Cells[0].Count;

    /// <summary>The columns that may name the stations. A data frame's row numbers do not.</summary>
    public List<SourceColumn> Keys => Columns.FindAll(column =>
        !column.IsHorizontal && !column.IsGeometry && column is not { IsAuxiliary: true, Heading: "column1" }
        && (column.Kind is ColumnKind.Text or ColumnKind.WholeNumber || ColumnNames.IsIdentifier(column.Heading)));

    /// <summary>A whole file.</summary>
    public static StationTable Of(TableSource source, ReadOptions options)
    {
        SourceColumn? x = source.Columns.Find(column => column.IsHorizontal);
        StationTable table = Of(source, source.Columns.FindAll(column => x is null || source.IsAlignedWith(column, [x])));
        return table with { Crs = options.Crs is null ? source.StatedCrs() : null, DefaultsToDegrees = source.DefaultsToDegrees };
    }

    /// <summary>Some columns of a table.</summary>
    public static StationTable Of(TableSource source, List<SourceColumn> columns)
    {
        List<string?>[] cells = [.. columns.Select(_ => new List<string?>())];
        foreach (Batch batch in source.Read(columns.ConvertAll(column => new Request(column, CellType.Text))))
        {
            for (int i = 0; i < cells.Length; i++)
            {
                cells[i].AddRange(batch.Cells[i].Texts.AsSpan(0, batch.Count));
            }
        }

        return new(source.Name, columns, cells);
    }

    public List<string?> CellsOf(SourceColumn column) => Cells[Columns.IndexOf(column)];

    /// <summary>The stations by the cells of some columns.</summary>
    public StationIndex IndexBy(params SourceColumn[] key) =>
        _indices.GetOrAdd(string.Join(',', key.Select(column => Columns.IndexOf(column))), _ => BuildIndex(key));

    private StationIndex BuildIndex(SourceColumn[] key)
    {
        List<string?>[] names = Array.ConvertAll(key, CellsOf);
        List<string?>[] places = [.. Columns.Where(column => column.IsHorizontal).Select(CellsOf)];
        return new(
            [.. Enumerable.Range(0, Count).Select(row => StationIndex.Name(names.Select(cells => cells[row])))],
            (first, second) => Array.TrueForAll(places, cells => cells[first] == cells[second]));
    }
}

/// <summary>Finds a station by its name as written, or else in another letter case or without the zeros that spreadsheets drop.</summary>
internal sealed class StationIndex
{
    public const int Unknown = -1;

    /// <summary>The name is listed at several places.</summary>
    public const int Ambiguous = -2;

    private readonly Dictionary<string, int> _exact = [];
    private readonly Dictionary<string, int> _loose = [];

    public StationIndex(string[] names, Func<int, int, bool> areAtOnePlace)
    {
        void Add(Dictionary<string, int> rows, string name, int row) =>
            rows[name] = !rows.TryGetValue(name, out int first) ? row : first >= 0 && areAtOnePlace(first, row) ? first : Ambiguous;
        foreach ((int row, string name) in names.Index().Where(station => station.Item.Length > 0))
        {
            Add(_exact, name, row);
            Add(_loose, Loosen(name), row);
        }

        IsClean = !_exact.ContainsValue(Ambiguous);
    }

    /// <summary>No name is listed at several places.</summary>
    public bool IsClean { get; }

    /// <summary>The name that the cells of a key's columns make.</summary>
    public static string Name(IEnumerable<string?> cells) => string.Join(' ', cells).Trim();

    /// <summary>The station's row, <see cref="Unknown"/> or <see cref="Ambiguous"/>.</summary>
    public int Find(string name) => _exact.TryGetValue(name, out int row) ? row : _loose.GetValueOrDefault(Loosen(name), Unknown);

    private static string Loosen(string name) => string.Join(' ', ColumnNames.Loosen(name).Split(' ').Select(word =>
        (word.EndsWith(".0", StringComparison.Ordinal) ? word[..^2] : word) is var digits && digits.All(char.IsAsciiDigit)
            ? digits.TrimStart('0').PadLeft(1, '0')
            : word));
}
