using System.Globalization;
using System.Text;
using ExcelDataReader;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>
/// A sheet of an Excel workbook as tab-separated text, made row by row, so that titles and footnotes are handled as in any text table.
/// </summary>
internal sealed class SheetText : ForwardStream
{
    private readonly IExcelDataReader _workbook;
    private ReadOnlyMemory<byte> _pending;

    /// <summary>The library asks for Windows code pages by number.</summary>
    static SheetText() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    private SheetText(InputFile file, string sheet)
    {
        _workbook = ExcelReaderFactory.CreateReader(file.OpenSeekable());
        while (_workbook.Name != sheet && _workbook.NextResult())
        {
        }
    }

    /// <summary>The sheet that is asked for, or else the only visible one that holds a table of numbers.</summary>
    public static TableSource Open(InputFile file, ReadOptions options)
    {
        var sheets = new List<string>();
        using (IExcelDataReader workbook = ExcelReaderFactory.CreateReader(file.OpenSeekable()))
        {
            do
            {
                // Readings whose positions are in another table may have one number in a row.
                if (options.Layer is not null || workbook.ResultsCount == 1
                    || (workbook.VisibleState == "visible" && HoldsTable(workbook, options.Stations is null ? 2 : 1)))
                {
                    sheets.Add(workbook.Name);
                }
            }
            while (workbook.NextResult());
        }

        string sheet = Layers.Choose(file.Name, sheets, options.Layer, "sheet of numbers");
        return new DelimitedSource(file, () => new SheetText(file, sheet), options, $"workbook, sheet {Words.Quote(sheet)}", (byte)'\t');
    }

    public override int Read(Span<byte> buffer)
    {
        if (_pending.IsEmpty && _workbook.Read())
        {
            _pending = Encoding.UTF8.GetBytes(
                string.Join('\t', Enumerable.Range(0, _workbook.FieldCount).Select(column => Format(_workbook.GetValue(column)))) + "\n");
        }

        int count = Math.Min(buffer.Length, _pending.Length);
        _pending.Span[..count].CopyTo(buffer);
        _pending = _pending[count..];
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        _workbook.Dispose();
        base.Dispose(disposing);
    }

    private static bool HoldsTable(IExcelDataReader sheet, int leastNumbers)
    {
        for (int row = 0; row < 200 && sheet.Read(); row++)
        {
            if (Enumerable.Range(0, sheet.FieldCount)
                .Count(column => NumberText.Read(Format(sheet.GetValue(column)).Trim('"')).IsNumber) >= leastNumbers)
            {
                return true;
            }
        }

        return false;
    }

    private static string Format(object? cell) => cell switch
    {
        null => "",
        string text => "\"" + text.Replace("\"", "\"\"", StringComparison.Ordinal).ReplaceLineEndings(" ") + "\"",

        // A fourth decimal keeps 1.234 from being taken for a number with a thousands separator.
        double number => Words.Exact(number) is [.., '.', _, _, _] and var digits ? digits + "0" : Words.Exact(number),
        DateTime { Year: < 1900 } clock => clock.ToString("HH:mm:ss.FFF", CultureInfo.InvariantCulture),
        DateTime time => TimeAxis.Calendar.Format(DateText.Seconds(time)),
        _ => Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "",
    };
}
