using System.Buffers;
using System.Buffers.Text;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>Writes comma-separated UTF-8 text, with numbers that read back exactly and empty cells for nulls.</summary>
internal static class CsvFile
{
    private const int ChunkCells = 1 << 13;
    private const int ChunksAtOnce = 32;

    public static void Write(OutputFile file, Table table, Execution? execution = null) => Write(file, [table], execution ?? Execution.Default);

    /// <summary>Points have their coordinates among their columns; lines and polygons get a last column of well-known text.</summary>
    public static void Write(OutputFile file, Features features, Execution execution) =>
        Write(file, features.Batches.Select(batch => batch.Shapes is null ? batch.Table : WithShapes(batch)), execution);

    private static Table WithShapes(FeatureBatch batch) => batch.Table.With(Column.OfText("WKT", batch.Shapes!.Select(shape => (string?)shape.AsText()).ToArray()));

    private static void Write(OutputFile file, IEnumerable<Table> tables, Execution execution) => file.Write(stream =>
    {
        var chunks = new ArrayBufferWriter<byte>?[ChunksAtOnce];
        foreach (Table table in tables)
        {
            Column[] columns = [.. table.Columns];
            if (stream.Position == 0)
            {
                stream.Write(Encoding.UTF8.GetBytes(string.Join(',', columns.Select(column => Quote(column.Name))) + "\n"));
            }

            int chunkRows = ChunkCells / Math.Max(1, columns.Length) + 1;
            for (long first = 0; first < table.RowCount; first += chunkRows * ChunksAtOnce)
            {
                int rows = (int)Math.Min(chunkRows * ChunksAtOnce, table.RowCount - first);
                execution.ForRanges(rows, chunkRows, (start, end, _) =>
                    Format(columns, (int)first + start, (int)first + end, chunks[start / chunkRows] ??= new(ChunkCells * 16)));
                for (int chunk = 0; chunk * chunkRows < rows; chunk++)
                {
                    stream.Write(chunks[chunk]!.WrittenSpan);
                }
            }
        }
    });

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Format(Column[] columns, int start, int end, ArrayBufferWriter<byte> text)
    {
        text.ResetWrittenCount();
        for (int row = start; row < end; row++)
        {
            for (int index = 0; index < columns.Length; index++)
            {
                Column column = columns[index];
                if (column.Kind is ColumnKind.Text or ColumnKind.Time && column.GetText(row) is { } words)
                {
                    Encoding.UTF8.GetBytes(column.Kind == ColumnKind.Text ? Quote(words) : words, text);
                }

                Span<byte> cell = text.GetSpan(NumberText.MostBytes + 1);
                int length = 0;
                if (column.Kind == ColumnKind.Number && column.GetNumber(row) is var number && !double.IsNaN(number))
                {
                    length = NumberText.Write(number, cell);
                }
                else if (column.GetInteger(row) is { } integer)
                {
                    Utf8Formatter.TryFormat(integer, cell, out length);
                }

                cell[length] = (byte)(index == columns.Length - 1 ? '\n' : ',');
                text.Advance(length + 1);
            }
        }
    }

    /// <summary>Text that a spreadsheet would run as a formula gets an apostrophe before it.</summary>
    private static string Quote(string text)
    {
        bool isFormula = text.AsSpan().TrimStart() is ['=', ..] or ['+' or '-' or '@', _, ..]
            && !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _);
        text = isFormula ? "'" + text : text;
        bool needsQuotes = text.AsSpan().Trim().Length < text.Length;
        foreach (char letter in text)
        {
            // Some locales split at semicolons or tabs.
            needsQuotes |= letter is ',' or '"' or '\r' or '\n' or ';' or '\t';
        }

        return needsQuotes ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }
}
