using System.IO.Compression;
using Geostat.Geo;

namespace Geostat.Importers.Tests;

/// <summary>Short ways to read test input.</summary>
internal static class Reads
{
    public static Observations File(string path, ReadOptions? options = null) => ObservationFile.Read([path], options ?? new());

    public static Observations Text(string text, ReadOptions? options = null, string name = "data.csv") => Bytes(System.Text.Encoding.UTF8.GetBytes(text), options, name);

    public static Observations Bytes(byte[] bytes, ReadOptions? options = null, string name = "data.csv")
    {
        using var folder = new ScratchFolder();
        System.IO.File.WriteAllBytes(folder[name], bytes);
        return File(folder[name], options);
    }

    /// <summary>Checks that reading is refused with a message that has all the given words.</summary>
    public static void Refused(Func<object> read, params string[] words)
    {
        string message = Assert.Throws<InputException>(read).Spell(Flag);
        AssertSays(message, words);
    }

    /// <summary>Checks that there is a notice with this code and all the given words.</summary>
    public static void Told(Observations read, string code, params string[] words)
    {
        string message = string.Join(' ', read.Report!.Notices.Where(notice => notice.Code == code).Select(notice => notice.Spell(Flag)));
        Assert.NotEmpty(message);
        AssertSays(message, words);
    }

    /// <summary>A setting about as the tool spells it. Only a setting that a message marks as one comes out so.</summary>
    public static string Flag(string setting) => setting switch
    {
        "NoData" => "--nodata",
        "DecimalMark" => "--decimal",
        _ => "--" + System.Text.Json.JsonNamingPolicy.KebabCaseLower.ConvertName(setting),
    };

    public static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.SmallestSize))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    public static double Utc(int year, int month, int day, int hour = 0, int minute = 0, int second = 0) =>
        new DateTimeOffset(year, month, day, hour, minute, second, TimeSpan.Zero).ToUnixTimeSeconds();

    /// <summary>Checks that two readings have the same positions, times, values and errors.</summary>
    public static void Same(Observations expected, Observations actual, double seconds = 0)
    {
        Assert.Equal(expected.Sites.Crs, actual.Sites.Crs);
        Assert.Equal(expected.Sites.X.ToArray(), actual.Sites.X.ToArray());
        Assert.Equal(expected.Sites.Y.ToArray(), actual.Sites.Y.ToArray());
        Assert.Equal(expected.Values.ToArray(), actual.Values.ToArray());
        Assert.Equal(expected.Errors.ToArray(), actual.Errors.ToArray());
        Assert.Equal(expected.Sites.Time.ToArray(), actual.Sites.Time.ToArray(), (first, second) => Math.Abs(first - second) <= seconds);
    }

    private static void AssertSays(string message, string[] words) =>
        Assert.True(Array.TrueForAll(words, message.Contains), $"Expected {string.Join(" and ", words)} in: {message}");
}
