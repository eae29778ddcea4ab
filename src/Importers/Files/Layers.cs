using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Picks one of the tables in a file that can hold several.</summary>
internal static class Layers
{
    public static string Choose(string file, IReadOnlyList<string> names, string? wanted, string noun)
    {
        if (names.Count == 0)
        {
            throw new InputException($"{file} holds no {noun}.");
        }

        if (wanted is null)
        {
            return names.Count == 1
                ? names[0]
                : throw new InputException($"{file} holds more than one {noun}: {Words.List(names)}. Choose one with `Layer`.");
        }

        return names.FirstOrDefault(name => name.Equals(wanted, StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException($"`Layer`: {file} has no {noun} {Words.Quote(wanted)}. It has {Words.List(names)}.");
    }
}
