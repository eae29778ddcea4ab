using System.Runtime.CompilerServices;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>A table in text: CSV and its relatives, columns set off by blanks, or GSLIB.</summary>
internal sealed class DelimitedSource : TableSource
{
    private static readonly string[] TotalWords = ["total", "total:", "totals", "grand total", "sum", "mean", "average", "summe", "gesamt"];

    private readonly Func<Stream> _open;
    private readonly InputFile _file;
    private readonly TextLayout _layout;
    private readonly ReadOptions _options;
    private readonly SheetBlocks? _blocks;
    private readonly bool _isSheet;

    public DelimitedSource(TextFile text, ReadOptions options)
        : this(text.File, text.Open, options, null, null)
    {
    }

    /// <summary>A table whose text is made on the fly, as that of a workbook's sheet is.</summary>
    public DelimitedSource(InputFile file, Func<Stream> open, ReadOptions options, string? format, byte? delimiter)
        : base(file.Name, "", options)
    {
        (_file, _open, _options, _isSheet) = (file, open, options, format is not null);
        _layout = TextLayout.Detect(open, this, options, delimiter);
        if (!_layout.HasHeader && _layout.Names.Length == 3 && InputPaths.Extension(Name) == ".xyz")
        {
            _layout = _layout with { Names = ["x", "y", "z"] };
        }

        Columns.AddRange(TextColumns.Describe(_layout, options.DecimalMark, this));
        _blocks = SheetBlocks.Find(this, options);
        if (format is null && file.Sibling(Path.GetExtension(Name) + CsvMetadata.Suffix) is { } description)
        {
            Label(CsvMetadata.Read(description.ReadText(), _layout.Names).GetValueOrDefault);
        }

        Format = format ?? (_layout.IsGslib ? "GSLIB" : (char)_layout.Delimiter switch
        {
            ',' => "CSV",
            ';' => "text with semicolons",
            '\t' => "text with tabs",
            '|' => "text with bars",
            _ => "text with blanks",
        });
        if (format is null && file.DiskPath is not null && _layout.Sample.Count > 0)
        {
            long sampled = 0;
            foreach (string[] row in _layout.Sample)
            {
                sampled += string.Join(',', row).Length + 1;
            }

            EstimatedRows = (long)(1.2 * new FileInfo(file.DiskPath).Length * _layout.Sample.Count / sampled);
        }
    }

    public override IEnumerable<Batch> Read(IReadOnlyList<Request> requests)
    {
        using var reader = new RecordReader(_open(), _layout.Delimiter, Name);
        for (int skipped = 0; skipped < _layout.Skip; skipped++)
        {
            reader.Next();
        }

        var batch = new Batch(requests, this);
        (int totals, bool hasEnded) = (0, false);
        while (!hasEnded && FillBatch(reader, batch, ref totals, out hasEnded))
        {
            yield return batch;
        }
    }

    public override void FocusOn(SourceColumn? column, bool isValue = false)
    {
        base.FocusOn(column, isValue);
        _blocks?.Relate(column, isValue);
    }

    protected override CoordinateSystem? ReadCrs() => _file.SidecarCrs();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool FillBatch(RecordReader reader, Batch batch, ref int totals, out bool hasEnded)
    {
        batch.Reset();
        hasEnded = false;
        (int row, int width, bool isTotal) = (0, _layout.Names.Length, false);

        // A row of totals is known by being the last, so it must not end a batch.
        while (row < batch.Capacity - (isTotal ? 0 : 1))
        {
            hasEnded = !reader.Next();
            bool isOrdinary = !hasEnded && reader.FieldCount == width
                && reader.Field(0) is [>= (byte)'+' and <= (byte)'9' and not (byte)'/', ..];
            if (hasEnded || (!isOrdinary && (hasEnded = StartsAnotherTable(reader))))
            {
                row -= isTotal && totals == 1 ? DropTotal(batch.RowNumbers[row - 1]) : 0;
                break;
            }

            if (!isOrdinary && !IsData(reader))
            {
                continue;
            }

            isTotal = !isOrdinary && IsTotal(reader.Field(0));
            totals += isTotal ? 1 : 0;
            foreach (Cells cells in batch.Cells)
            {
                cells.Set(row, reader.Field(cells.Column.Index));
            }

            batch.RowNumbers[row++] = reader.Line;
        }

        batch.Count = row;
        return row > 0;
    }

    private static bool IsTotal(ReadOnlySpan<byte> label)
    {
        foreach (string word in TotalWords)
        {
            if (label.Length == word.Length && System.Text.Ascii.EqualsIgnoreCase(label, word))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A second header with other names starts a table whose columns mean something else, so reading stops there.</summary>
    private bool StartsAnotherTable(RecordReader reader)
    {
        for (int i = 0; i < reader.FieldCount; i++)
        {
            if (reader.Field(i) is [>= (byte)'-' and <= (byte)'9', ..])
            {
                return false;
            }
        }

        string[] cells = [.. Enumerable.Range(0, reader.FieldCount).Select(i => Decode(reader.Field(i)))];
        if (!_layout.HasHeader || !TextLayout.StartsAnotherTable(cells, _layout.Names, _options))
        {
            return false;
        }

        string names = Words.List(Array.FindAll(cells, cell => cell.Length > 0), 8);
        Warn("second-table", $"A second table starts at row {reader.Line}, with the columns {names}. It is not read: "
            + $"save it as a file of its own.", ("row", reader.Line));
        return true;
    }

    private int DropTotal(long line)
    {
        Warn("totals-row", $"The last row, {line}, holds totals and is left out.");
        return 1;
    }

    /// <summary>False for blank rows, comments, footnotes and repeats of the header. Refuses a row whose cells may have slipped.</summary>
    private bool IsData(RecordReader reader)
    {
        string[] names = _layout.Names;
        (int filled, int last) = (0, -1);
        for (int i = 0; i < reader.FieldCount; i++)
        {
            (filled, last) = reader.Field(i).IsEmpty ? (filled, last) : (filled + 1, i);
        }

        ReadOnlySpan<byte> first = reader.Field(0);
        bool isComment = first is [var mark, ..] && TextRows.CommentMarks.Contains((char)mark)
            && (reader.FieldCount != names.Length || first.Length == 1 || first[1] == ' ' || first[1] == mark || Columns[0].IsNumeric)
            && !NumberText.IsMissing(Decode(first));
        if (isComment || IsHeader(reader, last))
        {
            return false;
        }

        // Results must line up with a file of targets, so there a row of empty cells is still a row. A sheet has no other kind of blank line.
        if (filled == 0 || (filled == 1 && _options.KeepsEveryRow && reader.FieldCount == names.Length))
        {
            return _options.KeepsEveryRow && reader.FieldCount == names.Length && (filled > 0 || (names.Length > 1 && !_isSheet));
        }

        if (reader.FieldCount == names.Length || (reader.FieldCount > names.Length && last < names.Length))
        {
            return filled > 1 || names.Length == 1 || HoldsNumber(reader);
        }

        if (!HoldsNumber(reader) || (_layout.Delimiter == RecordReader.Whitespace && Columns[0].IsNumeric
            && !NumberText.Read(Decode(first)).IsNumber && !NumberText.IsMissing(Decode(first))))
        {
            return false;
        }

        string counts = $"{Name} row {reader.Line} has {reader.FieldCount} fields, and the header has {names.Length}.";
        if (reader.FieldCount > names.Length)
        {
            throw new InputException($"{counts} A cell may hold the separator, or a decimal comma, without quotes.");
        }

        if (reader.IsUnterminated || _layout.Delimiter == RecordReader.Whitespace)
        {
            string cause = reader.IsUnterminated
                ? "The file looks truncated."
                : "With blanks as separators there is no telling which is missing.";
            throw new InputException($"{counts} {cause}");
        }

        Warn("short-rows", $"Some rows have fewer fields than the header. Their last cells are taken as empty.");
        return true;
    }

    private bool IsHeader(RecordReader reader, int last) =>
        last is > 0 && last < _layout.Names.Length && reader.Field(last).Length >= _layout.Names[last].Length && reader.Field(last)[0] > '9'
        && Decode(reader.Field(last)) == _layout.Names[last] && Decode(reader.Field(0)).TrimStart('\uFEFF') == _layout.Names[0];

    private bool HoldsNumber(RecordReader reader)
    {
        for (int i = 0; i < reader.FieldCount; i++)
        {
            if (Decode(reader.Field(i)) is var cell && (NumberText.Read(cell).IsNumber || ShapeText.IsShape(cell)))
            {
                return true;
            }
        }

        return false;
    }
}
