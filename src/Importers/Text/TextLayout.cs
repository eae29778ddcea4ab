using System.Globalization;
using Geostat.Geo;
using static Geostat.Importers.TextRows;

namespace Geostat.Importers;

/// <summary>How a text table is laid out, judged from its first rows.</summary>
/// <param name="Delimiter">What separates fields.</param>
/// <param name="Names">The columns' names.</param>
/// <param name="Skip">The records before the data: titles, the header and a row of units.</param>
/// <param name="Sample">The first rows of data.</param>
internal sealed record TextLayout(byte Delimiter, string[] Names, int Skip, List<string[]> Sample)
{
    /// <summary>Enough to get past the titles of most files. A second look takes up to <see cref="MostRecords"/>.</summary>
    private const int FirstRecords = 100;
    private const int MostRecords = 2000;

    public string[] Units { get; init; } = [];

    public bool IsGslib { get; init; }

    public bool HasHeader { get; init; } = true;

    /// <summary>The header has coordinates among its names, which makes the reading all but certain.</summary>
    private bool IsRecognised { get; init; }

    public static TextLayout Detect(Func<Stream> open, TableSource source, ReadOptions options, byte? knownDelimiter)
    {
        TextLayout? best = null;
        InputException? fault = null;
        foreach (int records in new[] { FirstRecords, MostRecords })
        {
            foreach (byte delimiter in knownDelimiter is { } known ? [known] : ",;\t| "u8)
            {
                try
                {
                    List<string[]> rows = ReadRows(open(), delimiter, source, records);
                    TextLayout? layout = AsGslib(rows, delimiter) ?? AsTable(rows, delimiter, options);
                    if (layout is { IsRecognised: true, Sample.Count: > 0 })
                    {
                        return layout;
                    }

                    best = layout is not null && (best is null || layout.Score() > best.Score()) ? layout : best;
                }
                catch (InputException failure)
                {
                    // Quotes fall elsewhere under the wrong delimiter, so this counts only if no other one works.
                    fault ??= failure;
                }
            }
        }

        return fault is not null && best is not { IsRecognised: true } and not { HasHeader: true, Names.Length: > 1, Sample.Count: > 0 }
            ? throw fault
            : best ?? throw new InputException($"{source.Name} holds no table of numbers.");
    }

    /// <summary>Whether a row is a header with coordinates, and not that of <paramref name="names"/> again.</summary>
    public static bool StartsAnotherTable(string[] row, string[] names, ReadOptions options)
    {
        static IEnumerable<string> Keys(string[] cells) =>
            cells.Select(cell => ColumnNames.Loosen(cell.TrimStart('#', '\uFEFF'))).Where(key => key.Length > 0);
        return !Array.Exists(row, IsNumber) && !row[0].StartsWith('#') && !IsComment(row)
            && ColumnNames.CoordinateFit(row, options) == ColumnNames.PlainFit
            && !Keys(row).SequenceEqual(Keys(names));
    }

    private static List<string[]> ReadRows(Stream stream, byte delimiter, TableSource source, int most)
    {
        using var reader = new RecordReader(stream, delimiter, source.Name);
        var rows = new List<string[]>();
        while (rows.Count < most && (reader.Consumed < 4 << 20 || rows.Count < 3) && reader.Next())
        {
            var cells = new string[reader.FieldCount];
            for (int i = 0; i < cells.Length; i++)
            {
                cells[i] = source.Decode(reader.Field(i)).Trim();
            }

            rows.Add(cells);
        }

        return rows;
    }

    /// <summary>A title, the number of variables, their names one to a line, and then the data.</summary>
    private static TextLayout? AsGslib(List<string[]> rows, byte delimiter)
    {
        if (rows.Count < 4 || !int.TryParse(rows[1][0].Split(' ', '\t')[0], NumberStyles.None, CultureInfo.InvariantCulture, out int count)
            || count < 2 || count > rows.Count - 3)
        {
            return null;
        }

        string[] names = [.. rows.GetRange(2, count).Select(words => string.Join(' ', words).Trim())];
        List<string[]> data = rows[(2 + count)..].FindAll(row => row[0].Length > 0);
        bool fits = data.Count > 0 && data[0].Length - (data[0][^1].Length == 0 ? 1 : 0) == count
            && CountNumbers(data[0]) >= 2 && rows.GetRange(2, count).TrueForAll(words => words[0].Length > 0 && !IsNumber(words[0]));
        return fits ? new(delimiter, names, 2 + count, data) { IsGslib = true, IsRecognised = true } : null;
    }

    private static TextLayout? AsTable(List<string[]> rows, byte delimiter, ReadOptions options)
    {
        int header = FindNamedHeader(rows, delimiter, options);
        bool isRecognised = header >= 0;
        if (!isRecognised && (header = FindPlainHeader(rows, delimiter, options, out int data)) < 0)
        {
            string[] numbered = [.. Enumerable.Range(1, data < 0 ? 0 : rows[data].Length).Select(column => $"column{column}")];
            return data < 0 ? null : new(delimiter, numbered, data, rows[data..].FindAll(row => !IsComment(row))) { HasHeader = false };
        }

        string[] names = Uncomment(rows[header], delimiter);
        int skip = SkipUnderHeader(rows, header, delimiter, out string[] units);
        int end = isRecognised ? rows.FindIndex(skip, row => StartsAnotherTable(row, names, options)) : -1;
        List<string[]> sample = rows[skip..(end < 0 ? rows.Count : end)].FindAll(row =>
            CountFilled(row) >= Math.Min(2, names.Length) && !IsComment(row) && !row.AsSpan().SequenceEqual(rows[header]));

        // R's write.table gives no name to its column of row numbers.
        if (sample.Count > 1 && sample.TrueForAll(row => row.Length == names.Length + 1) && sample[0][0] == "1" && sample[1][0] == "2"
            && sample[^1][0] == $"{sample.Count}")
        {
            names = ["row", .. names];
        }

        return new(delimiter, names, skip, sample) { Units = units, IsRecognised = isRecognised };
    }

    /// <summary>The header of a table that names no coordinates: -1 if it has none. The first row of data is -1 if there is none.</summary>
    private static int FindPlainHeader(List<string[]> rows, byte delimiter, ReadOptions options, out int data)
    {
        // The headings of a wide table may be numbers or dates themselves.
        if (options.Wide)
        {
            int width = rows.Where(row => !IsComment(row)).Select(CountFilled).DefaultIfEmpty().Max();
            return data = rows.FindIndex(row => !IsComment(row) && CountFilled(row) >= Math.Max(2, 0.8 * width - 1));
        }

        static int CountData(string[] row) => IsComment(row) ? 0 : row.Count(IsDatum);
        int widest = rows.Count == 0 ? 0 : rows[(rows.Count / 2)..].Take(FirstRecords).Max(CountData);
        data = rows.FindIndex(row => CountData(row) >= Math.Clamp(widest, 1, 2) && CountData(row) * 2 >= widest);
        if (data <= 0)
        {
            return -1;
        }

        string[] first = rows[data];
        bool MayBeHeader(string[] row) => IsComment(row)
            ? NamesEachColumn(Uncomment(row, delimiter), first)
            : CountFilled(row) * 2 > first.Length && !IsFormats(row) && !Array.Exists(row, cell => !IsNumber(cell) && IsDatum(cell));
        int named = rows.FindLastIndex(data - 1, row => MayBeHeader(row) && HasValue(row, options));
        int header = named >= 0 ? named : rows.FindLastIndex(data - 1, MayBeHeader);
        bool isUnits = named < 0 && header > 0 && IsUnits(rows[header], first) && Array.Exists(rows[header], IsUnit);
        return isUnits && MayBeHeader(rows[header - 1]) ? header - 1 : header;
    }

    /// <summary>A comment is the header only if it has one name for each column, and is no "Key: value" line.</summary>
    private static bool NamesEachColumn(string[] comment, string[] data) =>
        comment.Length == data.Length && !IsFormats(comment) && !Array.Exists(comment, cell => cell.EndsWith(':') || IsNumber(cell));

    private static bool HasValue(string[] row, ReadOptions options) =>
        options.Value is { } value && Array.Exists(row, cell => ColumnNames.Loosen(cell) == ColumnNames.Loosen(value));

    /// <summary>The first row after the header and its comments, rulers, formats and units.</summary>
    private static int SkipUnderHeader(List<string[]> rows, int header, byte delimiter, out string[] units)
    {
        units = [];
        int data = rows.FindIndex(header + 1, row => !IsComment(row) && row.Any(cell => cell != "1" && IsNumber(cell)));
        int width = Uncomment(rows[header], delimiter).Length;
        for (int at = header + 1; at < data; at++)
        {
            string[] row = Uncomment(rows[at], delimiter);
            if (!IsFormats(row) && IsUnits(row, rows[data]) && (row.Length == width || !IsComment(rows[at])))
            {
                units = units.Length == 0 ? row : units;
            }
            else if (!IsFormats(row) && !IsComment(rows[at]) && row is not [""])
            {
                return at;
            }
        }

        return Math.Max(data, header + 1);
    }

    /// <summary>The line that names coordinates most plainly, and the last such before any data: titles may mention them too.</summary>
    private static int FindNamedHeader(List<string[]> rows, byte delimiter, ReadOptions options)
    {
        (int header, int best, bool hasData) = (-1, 0, false);
        for (int i = 0; i < rows.Count && !(hasData && best == ColumnNames.PlainFit); i++)
        {
            int fit = ColumnNames.CoordinateFit(Uncomment(rows[i], delimiter), options);
            if (fit > 0 && delimiter == RecordReader.Whitespace && IsComment(rows[i])
                && rows.Skip(i).FirstOrDefault(row => !IsComment(row) && CountNumbers(row) > 0) is { } first)
            {
                fit = NamesEachColumn(Uncomment(rows[i], delimiter), first) ? fit : 0;
            }

            if (fit > 0 && (hasData ? fit > best && CountNumbers(rows[i]) == 0 : fit >= best))
            {
                (header, best, hasData) = (i, fit, false);
            }
            else
            {
                hasData |= header >= 0 && rows[i].Length >= Uncomment(rows[header], delimiter).Length && CountNumbers(rows[i]) >= 2;
            }
        }

        // Of tables one under another, the first is read unless only a later one has the value.
        if (header >= 0 && options.Value is not null && !HasValue(rows[header], options))
        {
            return Math.Max(
                header, rows.FindIndex(header, row => StartsAnotherTable(row, rows[header], options) && HasValue(row, options)));
        }

        return header;
    }

    /// <summary>The right delimiter leaves the most text in clean numbers, dates and shapes, in rows as wide as the header.</summary>
    private double Score()
    {
        double digits = Sample.Take(FirstRecords / 2).Where(row => row.Length == Names.Length)
            .Sum(row => row.Where(IsDatum).Sum(cell => cell.Length));
        return (IsRecognised ? 1e9 : 0)
            + digits * (HasHeader ? 2 : 1) * (Names.Length == 1 ? 0.1 : 1) * (Delimiter == RecordReader.Whitespace ? 0.6 : 1);
    }
}
