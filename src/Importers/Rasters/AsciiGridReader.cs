using System.Globalization;
using System.Text;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>An ESRI ASCII grid: a few lines of keywords, then the cells from the top left, with line breaks anywhere.</summary>
internal sealed class AsciiGridReader : RasterReader
{
    private static readonly string[] Keywords =
        ["ncols", "nrows", "xllcorner", "xllcenter", "yllcorner", "yllcenter", "cellsize", "dx", "dy", "nodata_value"];

    private readonly InputFile _file;
    private readonly Dictionary<string, double> _header = [];
    private double[]? _cells;

    /// <inheritdoc cref="GeoTiffReader(InputFile, CoordinateSystem, CoordinateSystem)"/>
    public AsciiGridReader(InputFile file, CoordinateSystem? assumedCrs, CoordinateSystem? givenCrs)
        : base(file.Name)
    {
        _file = file;
        foreach (string[] pair in FirstWords(file.Head(4096)).Chunk(2).TakeWhile(pair => pair.Length == 2 && Keywords.Contains(pair[0])))
        {
            _header[pair[0]] = Number(pair[1])
                ?? throw new InputException($"{Name}: its {pair[0]} {Words.Quote(pair[1])} is not a number.");
        }

        double Item(string key, string? other = null) =>
            _header.TryGetValue(key, out double value) || _header.TryGetValue(other ?? key, out value)
                ? value
                : throw new InputException($"{Name} starts like an ESRI ASCII grid, but its header has no {key}.");
        (double columns, double rows) = (Item("ncols"), Item("nrows"));
        (double width, double height) = (Item("cellsize", "dx"), Item("cellsize", "dy"));
        double left = Item("xllcorner", "xllcenter") - (_header.ContainsKey("xllcorner") ? 0 : width / 2);
        double bottom = Item("yllcorner", "yllcenter") - (_header.ContainsKey("yllcorner") ? 0 : height / 2);
        try
        {
            CoordinateSystem crs = givenCrs ?? file.SidecarCrs() ?? assumedCrs ?? CoordinateSystem.None;
            Grid = new(crs, left, bottom + rows * height, width, height, (int)columns, (int)rows);
        }
        catch (InputException fault)
        {
            throw new InputException($"{Name}: {fault}", fault);
        }

        Bands = [SceneDates.Dated(new("band1"), null, Name)];
    }

    public override string Format => "ESRI ASCII grid";

    public override Grid Grid { get; }

    public override IReadOnlyList<BandLabel> Bands { get; }

    protected override BlockLayout Layout => new(Grid.Columns, Grid.Rows, Grid.Columns, 1);

    public static bool IsAsciiGrid(ReadOnlySpan<byte> head) =>
        FirstWords(head[..Math.Min(head.Length, 256)]) is [var first, var number, var second, ..]
        && Keywords.Contains(first) && Number(number) is not null && Keywords.Contains(second);

    protected override RowReader OpenBand(int band, bool guessesNoData)
    {
        double[] cells = _cells ??= ReadCells();
        double noData = _header.GetValueOrDefault("nodata_value", double.NaN);
        FillValues? customary = guessesNoData && double.IsNaN(noData) ? new(null) : null;
        return (row, _, values) =>
        {
            for (int column = 0; column < values.Length; column++)
            {
                // The header and the cells may give a 32-bit code to different numbers of digits.
                double value = cells[row * Grid.Columns + column];
                values[column] = (float)value == (float)noData || customary?.IsCustomary(value) == true ? double.NaN : value;
            }
        };
    }

    private static string[] FirstWords(ReadOnlySpan<byte> head) =>
        Encoding.UTF8.GetString(head).TrimStart('\uFEFF').ToLowerInvariant().Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    /// <summary>ArcGIS writes the decimal mark of its user's language. Nothing else in the format is a comma.</summary>
    private static double? Number(ReadOnlySpan<char> word) =>
        double.TryParse(word.Contains(',') ? word.ToString().Replace(',', '.') : word, NumberStyles.Float, CultureInfo.InvariantCulture,
            out double value) ? value : null;

    /// <summary>Text has no index of its rows, so it is read whole.</summary>
    private double[] ReadCells()
    {
        long most = Math.Min(Limits.BlockRows, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / (4 * sizeof(double)));
        if (Grid.CellCount > most)
        {
            throw new InputException($"{Name} has {Words.Count(Grid.CellCount)} cells, and an ASCII grid is read whole, up to "
                + $"{Words.Count(most)}. Convert it to GeoTIFF, which is read in parts.");
        }

        double[] cells = GC.AllocateUninitializedArray<double>((int)Grid.CellCount);
        long count = -2 * _header.Count;
        using var reader = new StreamReader(_file.Open());
        for (int line = 1; reader.ReadLine() is { } text; line++)
        {
            foreach (Range range in text.AsSpan().SplitAny(" \t\u001a"))
            {
                ReadOnlySpan<char> word = text.AsSpan(range);
                if (!word.IsEmpty && count++ is >= 0 and long cell && cell < cells.Length)
                {
                    cells[cell] = Number(word) ?? (NumberText.IsMissing(word.ToString())
                        ? double.NaN
                        : throw new InputException($"{Name} line {line}: {Words.Quote(word.ToString())} is not a number."));
                }
            }
        }

        return count == cells.Length ? cells : throw new InputException(
            $"{Name} has {Words.Count(count)} values, but its header says {Grid.Columns} by {Grid.Rows}, which is "
                + $"{Words.Count(cells.Length)}.");
    }
}
