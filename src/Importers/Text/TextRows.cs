using System.Text;
using System.Text.RegularExpressions;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Tells the kinds of row in a text table apart: data, comments, and the rows of units or formats under a header.</summary>
internal static partial class TextRows
{
    /// <summary>What comments start with, in the shell's style and in those of Geosoft, ODV, MATLAB and Fortran.</summary>
    public const string CommentMarks = "#/%!";

    /// <summary>A comment, or the "Line 100" that starts a flight line. A heading such as "%clay" or a name such as "#4" is none.</summary>
    public static bool IsComment(string[] row) => row switch
    {
        [[var mark, .. var rest], ..] when CommentMarks.Contains(mark) =>
            rest.Length == 0 || rest[0] == ' ' || rest[0] == mark || (row.Length == 1 && !NumberText.IsMissing(row[0])),
        ["Line" or "LINE" or "Tie" or "TIE", var number] => IsNumber(number),
        _ => false,
    };

    /// <summary>NumPy, gnuplot and Geosoft put the header in a comment.</summary>
    public static string[] Uncomment(string[] row, byte delimiter) => row switch
    {
        [[_, ..] mark, _, ..] when delimiter == RecordReader.Whitespace && mark.All(CommentMarks.Contains) => row[1..],
        [['#' or '/' or '\uFEFF', _, ..] or ['%' or '!', ' ', ..], ..] => [row[0][1..].TrimStart('/').Trim(), .. row[1..]],
        _ => row,
    };

    /// <summary>A ruler, or a row of types and widths such as "16s" or "float".</summary>
    public static bool IsFormats(string[] row) =>
        Array.Exists(row, cell => cell.Length > 0) && Array.TrueForAll(row, cell => cell.Length == 0 || Format().IsMatch(cell));

    /// <summary>Whether a row has words where the data have numbers, and no data of its own.</summary>
    public static bool IsUnits(string[] row, string[] data)
    {
        int words = 0;
        for (int i = 0; i < Math.Min(row.Length, data.Length); i++)
        {
            if (row[i] != "1" && (NumberText.Read(row[i], isCoordinate: true).IsNumber || IsDatum(row[i])))
            {
                return false;
            }

            words += !NumberText.IsMissing(row[i]) && row[i] != "1" && IsNumber(data[i]) ? 1 : 0;
        }

        return words >= 2 || (words == 1 && Array.Exists(row, IsUnit));
    }

    public static bool IsUnit(string cell) => cell is ['(' or '[', .., ')' or ']'] || (cell.Length > 0 && Units.IsUnit(cell));

    public static bool IsNumber(string cell) =>
        NumberText.TryParsePlain(Encoding.UTF8.GetBytes(cell), '.', out _) || NumberText.Read(cell).IsNumber;

    /// <summary>A number, a date, a limit or a shape: what no header has, unless the table is wide.</summary>
    public static bool IsDatum(string cell) => IsNumber(cell) || DateText.Parse(Encoding.UTF8.GetBytes(cell)).IsDate
        || (cell.AsSpan().ContainsAny('<', '>') && LabReport.Read(cell).Number.IsNumber) || ShapeText.IsShape(cell);

    public static int CountNumbers(string[] row) => row.Count(IsNumber);

    public static int CountFilled(string[] row) => row.Count(cell => cell.Length > 0);

    [GeneratedRegex(
        @"^(?:[-=_+:]{3,}|[0-9]*[sdn]|[aife][0-9]+(?:\.[0-9]+)?|%[-0-9.]*[dfsge]"
        + "|(?:u?int|float)[0-9]*|integer|real|double|number|numeric|string|text|char|character|date|datetime)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Format();
}
