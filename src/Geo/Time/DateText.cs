using System.Text;

namespace Geostat.Geo;

/// <summary>A date's two readings in seconds since 1970 UTC, each NaN if impossible. They differ only for forms like 03/04/2023.</summary>
internal readonly record struct DateReading(double DayFirst, double MonthFirst)
{
    public bool IsDate => !double.IsNaN(DayFirst) || !double.IsNaN(MonthFirst);

    public bool IsAmbiguous => Math.Abs(DayFirst - MonthFirst) > 0;

    /// <summary>The possible reading of a date that is not ambiguous.</summary>
    public double Either => double.IsNaN(DayFirst) ? MonthFirst : DayFirst;
}

/// <summary>Reads dates as people and programs spell them, from UTF-8, without allocating and in no locale.</summary>
internal ref struct DateText
{
    /// <summary>The start of the year 1, in seconds since 1970.</summary>
    public const double Earliest = -62_135_596_800;

    /// <summary>The last second of the year 9999.</summary>
    public const double Latest = 253_402_300_799;

    private static readonly string[] Months =
        ["january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november", "december"];

    private static readonly string[] Weekdays = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

    private readonly ReadOnlySpan<byte> _text;
    private int _position;

    private DateText(ReadOnlySpan<byte> text) => _text = text;

    private readonly int Next => _position < _text.Length ? _text[_position] : -1;

    public static DateReading Parse(ReadOnlySpan<byte> text)
    {
        if (ReadTimestamp(text) is not double.NaN and var time)
        {
            return new(time, time);
        }

        var reader = new DateText(text.Trim(" \t"u8));
        DateReading day = reader.ReadDay();
        double clock = reader.ReadClock();
        return new(day.DayFirst + clock, day.MonthFirst + clock);
    }

    /// <summary>A time of day such as 18:30 or 6:30 PM, in seconds from UTC midnight; NaN for anything else.</summary>
    public static double ParseClock(ReadOnlySpan<byte> text) => text.Contains((byte)':') ? new DateText(text).ReadClock() : double.NaN;

    /// <summary>Seconds since 1970. The kind is ignored, because libraries mark zoneless times as local.</summary>
    public static double Seconds(DateTime time)
    {
        (long whole, long ticks) = Math.DivRem(time.Ticks - DateTime.UnixEpoch.Ticks, TimeSpan.TicksPerSecond);
        return whole + (double)ticks / TimeSpan.TicksPerSecond;
    }

    /// <summary>The start of a day in seconds since 1970; NaN if there is no such day.</summary>
    public static double Midnight(int year, int month, int day) =>
        year is >= 1 and <= 9999 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
            ? Earliest + new DateOnly(year, month, day).DayNumber * 86400.0
            : double.NaN;

    /// <summary>The spelling of most large files, 2016-09-01T18:30:15Z, read by position; NaN for any other.</summary>
    private static double ReadTimestamp(ReadOnlySpan<byte> text)
    {
        if (text.Length - (text is [.., (byte)'Z'] ? 1 : 0) != 19
            || text[4] != '-' || text[7] != '-' || text[10] is not ((byte)'T' or (byte)' ') || text[13] != ':' || text[16] != ':')
        {
            return double.NaN;
        }

        // Anything but two digits gives a number too large for any field.
        static int Pair(ReadOnlySpan<byte> text, int at) =>
            char.IsAsciiDigit((char)text[at]) && char.IsAsciiDigit((char)text[at + 1]) ? 10 * (text[at] - '0') + text[at + 1] - '0' : 10_000;
        (int hour, int minute, int second) = (Pair(text, 11), Pair(text, 14), Pair(text, 17));
        return hour < 24 && minute < 60 && second < 60
            ? Midnight(100 * Pair(text, 0) + Pair(text, 2), Pair(text, 5), Pair(text, 8)) + 3600 * hour + 60 * minute + second
            : double.NaN;
    }

    private static DateReading Certain(int year, int month, int day)
    {
        double midnight = Midnight(year, month, day);
        return new(midnight, midnight);
    }

    private DateReading ReadDay()
    {
        if (ReadName(Weekdays) > 0)
        {
            Skip(" ,."u8);
        }

        int month = ReadName(Months);
        Skip(" .-/"u8);
        int first = ReadInteger(8, out int digits);
        if (month > 0)
        {
            return digits == 4 ? Certain(first, month, 1) : Certain(ReadYear(), month, first);
        }

        if (digits == 8)
        {
            return Certain(first / 10000, first / 100 % 100, first % 100);
        }

        SkipOrdinal();
        int separator = Next;
        if (digits is not (1 or 2 or 4) || !Skip("-/. "u8))
        {
            return Certain(0, 0, 0);
        }

        month = ReadName(Months);
        int second = month > 0 ? month : ReadInteger(2, out _);
        if (digits == 4 && Next < 0 && separator == '-')
        {
            return Certain(first, second, 1);
        }

        if (month == 0 && Next != separator)
        {
            return Certain(0, 0, 0);
        }

        if (digits == 4)
        {
            Skip("-/. "u8);
            return Certain(first, second, ReadInteger(2, out _));
        }

        int year = ReadYear();
        return month > 0 ? Certain(year, month, first) : new(Midnight(year, second, first), Midnight(year, first, second));
    }

    /// <summary>Two-digit years run from 1969 to 2068, as in POSIX.</summary>
    private int ReadYear()
    {
        SkipOrdinal();
        Skip("-/., "u8);
        int year = ReadInteger(4, out int digits);
        return digits == 4 ? year : digits == 2 ? year + (year < 69 ? 2000 : 1900) : 0;
    }

    /// <summary>Seconds from UTC midnight for all the remaining text; NaN if that is no time of day.</summary>
    private double ReadClock()
    {
        Skip("Tt_, "u8);
        int hour = ReadInteger(2, out int digits);
        double seconds = 0;
        if (digits > 0)
        {
            Skip(":"u8);
            int minute = Math.Max(0, ReadInteger(2, out _));
            Skip(":"u8);
            int second = Math.Max(0, ReadInteger(2, out int secondDigits));
            double fraction = secondDigits > 0 && Skip(".,"u8) ? ReadFraction() : 0;
            SkipSpaces();
            bool afternoon = Take("pm"u8) || Take("p.m."u8);
            if (afternoon || Take("am"u8) || Take("a.m."u8))
            {
                hour = hour is >= 1 and <= 12 ? hour % 12 + (afternoon ? 12 : 0) : 99;
            }

            seconds = hour * 3600 + minute * 60 + second + fraction;
            if (minute > 59 || second > 60 || seconds > 86401)
            {
                return double.NaN;
            }
        }

        seconds -= ReadZone();
        return Next < 0 ? seconds : double.NaN;
    }

    private double ReadZone()
    {
        SkipSpaces();
        _ = Take("z"u8) || Take("utc"u8) || Take("gmt"u8);
        int sign = Take("+"u8) ? 1 : Take("-"u8) ? -1 : 0;
        if (sign == 0)
        {
            return 0;
        }

        int hours = ReadInteger(2, out _);
        Skip(":"u8);
        int minutes = Math.Max(0, ReadInteger(2, out _));
        return hours is >= 0 and <= 14 && minutes < 60 ? sign * (hours * 3600 + minutes * 60) : double.NaN;
    }

    private double ReadFraction()
    {
        int numerator = Math.Max(0, ReadInteger(9, out int digits));
        Skip("0123456789"u8);
        return numerator / Math.Pow(10, digits);
    }

    /// <summary>-1 if there is no digit.</summary>
    private int ReadInteger(int mostDigits, out int digits)
    {
        int value = 0;
        for (digits = 0; digits < mostDigits && Next is >= '0' and <= '9'; digits++)
        {
            value = value * 10 + (_text[_position++] - '0');
        }

        return digits == 0 ? -1 : value;
    }

    /// <summary>The place from 1 of a name written with at least three letters; 0 if there is none.</summary>
    private int ReadName(string[] names)
    {
        int length = 0;
        while (_position + length < _text.Length && char.IsAsciiLetter((char)_text[_position + length]))
        {
            length++;
        }

        for (int i = 0; length >= 3 && i < names.Length; i++)
        {
            if (length <= names[i].Length && Ascii.EqualsIgnoreCase(_text.Slice(_position, length), names[i].AsSpan(0, length)))
            {
                _position += length;
                return i + 1;
            }
        }

        return 0;
    }

    private void SkipOrdinal() => _ = Next > '9' && (Take("st"u8) || Take("nd"u8) || Take("rd"u8) || Take("th"u8));

    /// <summary>Newer systems put a no-break space, wide or narrow, before AM and PM.</summary>
    private void SkipSpaces() => Skip(" \u00A0\u202F"u8);

    private bool Skip(ReadOnlySpan<byte> any)
    {
        int start = _position;
        while (Next >= 0 && any.Contains((byte)Next))
        {
            _position++;
        }

        return _position > start;
    }

    private bool Take(ReadOnlySpan<byte> word)
    {
        bool found = _text.Length - _position >= word.Length && Ascii.EqualsIgnoreCase(_text.Slice(_position, word.Length), word);
        _position += found ? word.Length : 0;
        return found;
    }
}
