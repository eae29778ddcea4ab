using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Dates that are given by their year, month, day and so on: in a column each, or run together in one number.</summary>
internal static class DateParts
{
    /// <summary>The columns of the year and of as many smaller parts as follow it without a gap.</summary>
    public static List<SourceColumn> Find(TableSource source, List<SourceColumn> columns)
    {
        SourceColumn? Named(string part) => columns.Find(column => column.Kind != ColumnKind.Time && TimeNames.PartOf(column.Name) == part
            && !column.IsClock);
        List<SourceColumn> parts = [.. TimeNames.Parts.Select(Named).TakeWhile(column => column is not null).OfType<SourceColumn>()];

        parts = parts is [var only, var month] && TimeNames.IsDoubtful(month.Name) && !source.FirstNumbers(month).All(IsMonth)
            ? [only]
            : parts;

        // With no month, a day counts from the start of the year.
        if (parts.Count is 1 or 2 && (Named("doy") ?? Named("day")) is { IsNumeric: true } day && !TimeNames.IsDoubtful(day.Name))
        {
            return [parts[0], day, .. TimeNames.Parts[3..].Select(Named).TakeWhile(column => column is not null).OfType<SourceColumn>()];
        }

        // Years may also number those of a trial, or name a season such as 2019/20.
        return parts.Count > 2 || (parts is [{ IsNumeric: true } year, ..] && source.FirstNumbers(year) is [_, ..] years
            && Array.TrueForAll(years, each => each is >= 1000 and < 2200)) ? parts : [];
    }

    public static bool AreWholeDate(List<SourceColumn> parts) => parts.Exists(part => TimeNames.PartOf(part.Name) is "day" or "doy");

    /// <summary>What gives a row's time from the cells of the parts: the start of its year, month or day.</summary>
    public static Func<Cells[], int, double> Reader(List<SourceColumn> parts)
    {
        string[] names = [.. parts.Select(part => TimeNames.PartOf(part.Name)!)];
        bool hasMonth = names.Contains("month");
        return (cells, row) =>
        {
            double year = cells[0].Numbers[row] is >= 0 and < 100 and var digits
                ? digits + (digits < 69 ? 2000 : 1900)
                : cells[0].Numbers[row];
            double start = DateText.Midnight((int)year, 1, 1);
            double time = start + year % 1 * (DateText.Midnight((int)year + 1, 1, 1) - start);
            for (int part = 1; part < cells.Length; part++)
            {
                double cell = names[part] == "month" ? Month(cells[part], row) : cells[part].Numbers[row];
                time = names[part] switch
                {
                    "month" => DateText.Midnight((int)year, (int)cell, 1),
                    "day" when hasMonth => DateText.Midnight((int)year, (int)cells[1].Numbers[row], (int)cell),
                    "day" or "doy" => start + (cell - 1) * 86400,
                    "hour" => time + cell * 3600,
                    "minute" => time + cell * 60,
                    _ => time + cell,
                };
            }

            return time;
        };
    }

    /// <summary>
    /// The form, such as YYYYMMDDhh, that every number has; null if there is none. Ten digits may also be Unix seconds, but hardly one
    /// of those in a hundred is a date too.
    /// </summary>
    public static string? PackedForm(double[] numbers) => numbers.Length == 0 ? null : Array.Find(
        ["YYYYMM", "YYYYDDD", "YYYYMMDD", "YYYYMMDDhh", "YYYYMMDDhhmm", "YYYYMMDDhhmmss"],
        form => numbers.Count(number => double.IsNaN(Unpack(number, form))) <= numbers.Length / 100);

    /// <summary>Seconds since 1970; NaN if the number is no date of that form.</summary>
    public static double Unpack(double number, string form)
    {
        double scale = Math.Pow(10, form.Length - 4);
        if (!double.IsInteger(number) || number / scale < (form.Length == 10 ? 1900 : 1800) || number / scale >= 2200)
        {
            return double.NaN;
        }

        int Digits(int start, int count, int absent) =>
            start >= form.Length
                ? absent
                : (int)((long)number / (long)Math.Pow(10, form.Length - start - count) % (long)Math.Pow(10, count));
        if (form == "YYYYDDD")
        {
            return Digits(4, 3, 0) is >= 1 and <= 366 and var day
                ? DateText.Midnight(Digits(0, 4, 0), 1, 1) + (day - 1) * 86400.0
                : double.NaN;
        }

        (int hour, int minute, int second) = (Digits(8, 2, 0), Digits(10, 2, 0), Digits(12, 2, 0));
        return hour <= 24 && minute < 60 && second <= 60
            ? DateText.Midnight(Digits(0, 4, 0), Digits(4, 2, 1), Digits(6, 2, 1)) + 3600 * hour + 60 * minute + second
            : double.NaN;
    }

    private static bool IsMonth(double number) => number is >= 1 and <= 12 && double.IsInteger(number);

    /// <summary>A month's name takes the place of its number.</summary>
    private static double Month(Cells cells, int row)
    {
        if (cells.IsUnreadable(row) && TimeNames.MonthOf(cells.Unreadable![row].TrimEnd('.')) is > 0 and var month)
        {
            cells.Unreadable.Remove(row);
            cells.Numbers[row] = month;
        }

        return cells.Numbers[row];
    }
}
