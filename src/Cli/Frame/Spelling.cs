using Geostat.Geo;

namespace Geostat.Cli;

/// <summary>Helps with a name that was mistyped.</summary>
internal static class Spelling
{
    /// <summary>A sentence to append that offers the nearest name; empty when none is close.</summary>
    public static string Suggest(string text, IEnumerable<string> names) => Words.Nearest(text, names) is { } nearest ? $" Did you mean '{nearest}'?" : "";
}
