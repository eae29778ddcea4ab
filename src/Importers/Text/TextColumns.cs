using System.Text;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Judges what columns of text hold from their first cells.</summary>
internal static class TextColumns
{
    public static List<SourceColumn> Describe(TextLayout layout, char? givenMark, TableSource source)
    {
        var columns = new List<SourceColumn>();
        var ambiguous = new List<string?>();
        for (int index = 0; index < layout.Names.Length; index++)
        {
            string[] examples = [.. layout.Sample.Select(row => index < row.Length ? row[index] : "")];
            List<string> cells = [.. examples.Where(cell => !NumberText.IsMissing(cell))];

            // A spreadsheet leaves empty columns around a table.
            string name = layout.Names[index];
            if (name.Length > 0 || cells.Count > 0)
            {
                string? unit = index < layout.Units.Length && layout.Units[index].Length > 0
                    ? layout.Units[index].Trim('(', ')', '[', ']')
                    : ColumnNames.UnitIn(name);
                columns.Add(Describe(name.Length > 0 ? name : $"column{index + 1}", index, unit, cells, out string? example));
                ambiguous.Add(example);
                columns[^1].Examples = examples;

                // pandas and R give no name to their column of row numbers.
                columns[^1].IsAuxiliary = index == 0 && name.Length == 0;
            }
        }

        SettleMarks(columns, ambiguous, layout.Delimiter, givenMark, source);
        ColumnNames.MakeUnique(columns);
        return columns;
    }

    /// <summary>
    /// A text column of a typed format. Where its cells cost much to read, they are looked at only if its name suggests dates or times.
    /// </summary>
    public static SourceColumn DescribeTyped(string name, int index, Func<IEnumerable<string>> cells, bool isCostly)
    {
        bool mayBeTime = !isCostly
            || ColumnNames.WordsOf(name).Exists(word => word is "date" or "time" or "datetime" or "timestamp" or "day" or "datum");
        SourceColumn? judged = mayBeTime ? Describe(name, index, null, [.. cells().Where(cell => cell.Length > 0).Take(50)], out _) : null;
        return judged is { Kind: ColumnKind.Time } or { IsClock: true }
            ? judged
            : new(name, ColumnKind.Text, index) { IsText = true, DecimalMark = '.' };
    }

    /// <summary>
    /// A column of text. Its decimal mark is set if a cell proves one; <paramref name="ambiguous"/> is a cell such as 1,234.
    /// </summary>
    public static SourceColumn Describe(string name, int index, string? unit, List<string> cells, out string? ambiguous)
    {
        (int integers, int numbers, int words, int dates, int clocks, int points, int commas) = (0, 0, 0, 0, 0, 0, 0);
        bool hasCodes = false;
        ambiguous = null;
        foreach (string cell in cells)
        {
            byte[] bytes = Encoding.UTF8.GetBytes(cell);
            NumberReading reading = NumberText.Read(cell);
            if (!reading.IsNumber && MayBeReport(cell) && LabReport.Read(cell) is { Finding: not Finding.None } report)
            {
                // 12B may as well name a well.
                bool isClear = report.Finding is Finding.Below or Finding.Above || cell.AsSpan().ContainsAny(" .,J");
                (reading, words) = (isClear ? report.Number : default, words + (report.Number.IsNumber ? 0 : 1));
            }

            bool isInteger = NumberText.TryParseInteger(bytes, out _);
            integers += isInteger ? 1 : 0;
            numbers += reading.IsNumber ? 1 : 0;
            hasCodes |= !isInteger && cell.All(char.IsAsciiDigit);
            dates += !reading.IsNumber && DateText.Parse(bytes).IsDate ? 1 : 0;
            clocks += !reading.IsNumber && !double.IsNaN(DateText.ParseClock(bytes)) ? 1 : 0;
            points += reading.Mark == '.' ? 1 : 0;
            commas += reading.Mark == ',' ? 1 : 0;
            ambiguous ??= reading.IsAmbiguous ? cell : null;
        }

        // A few stray words leave a column numeric, so that they are reported by row if it is used.
        ColumnKind kind = cells.Count switch
        {
            0 => ColumnKind.Number,
            var count when integers == count => ColumnKind.WholeNumber,
            var count when dates * 2 > count => ColumnKind.Time,
            var count => !hasCodes && numbers * 2 > count - words ? ColumnKind.Number : ColumnKind.Text,
        };
        char mark = commas > points ? ',' : '.';
        return new(name, kind, index)
        {
            Unit = unit,
            IsText = true,
            IsClock = clocks * 2 > cells.Count,
            DecimalMark = kind == ColumnKind.Text || points + commas == 0 ? null : mark,
        };
    }

    /// <summary>Spares dates and times of day the closer look.</summary>
    private static bool MayBeReport(string cell) => !cell.AsSpan().ContainsAny(':', '/') && cell.Any(letter => letter > '9');

    /// <summary>A column that proves no mark takes that of the others, or the one that goes with the delimiter.</summary>
    private static void SettleMarks(List<SourceColumn> columns, List<string?> ambiguous, byte delimiter, char? given, TableSource source)
    {
        bool anyPoint = columns.Exists(column => column.DecimalMark == '.');
        bool anyComma = columns.Exists(column => column.DecimalMark == ',');
        for (int i = 0; i < columns.Count; i++)
        {
            SourceColumn column = columns[i];
            if (given is not null || column.DecimalMark is not null)
            {
                column.DecimalMark = given ?? column.DecimalMark;
                continue;
            }

            char? seen = ambiguous[i]?.Contains(',') switch { true => ',', false => '.', null => null };
            char usual = delimiter == ';' ? ',' : '.';
            column.DecimalMark = (anyPoint, anyComma) switch
            {
                (true, false) => '.',
                (false, true) => ',',
                (false, false) when (seen ?? '.') == usual => usual,
                _ => null,
            };
            if (seen is not null && column.DecimalMark is not null && seen != column.DecimalMark && column.IsNumeric)
            {
                source.Warn(
                    "decimal-mark-assumed",
                    $"In {Words.Quote(column.Name)}, {Words.Quote(ambiguous[i]!)} is read as "
                    + $"{Words.Number(NumberText.Read(ambiguous[i]!).Under(column.DecimalMark)!.Value)}, "
                    + $"because the other columns have a decimal {(anyPoint ? "point" : "comma")}.");
            }
        }
    }
}
