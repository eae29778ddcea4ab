using System.Text;
using System.Text.RegularExpressions;

namespace Geostat.Importers;

/// <summary>Finds a station by its name as written, or else in another letter case or without the zeros that spreadsheets drop.</summary>
internal sealed partial class StationIndex
{
    public const int Unknown = -1;

    /// <summary>The name is listed at several places.</summary>
    public const int Ambiguous = -2;

    private readonly Dictionary<string, int> _exact = [];
    private readonly Dictionary<string, int> _loose = [];

    /// <summary>
    /// macOS may store an accent apart from its letter, and the runtime has no tables to join them. Such a name is matched to one
    /// that has whole accented letters in the same places.
    /// </summary>
    private readonly Dictionary<string, int> _accented = [];

    public StationIndex(string[] names, Func<int, int, bool> areAtOnePlace)
    {
        void Add(Dictionary<string, int> rows, string name, int row) =>
            rows[name] = !rows.TryGetValue(name, out int first) ? row : first >= 0 && areAtOnePlace(first, row) ? first : Ambiguous;
        foreach ((int row, string name) in names.Index().Where(station => station.Item.Length > 0))
        {
            Add(_exact, name, row);
            Add(_loose, Loosen(name), row);
            if (!Ascii.IsValid(name))
            {
                Add(_accented, Outline(name, HasLooseAccents(name)), row);
            }
        }

        IsClean = !_exact.ContainsValue(Ambiguous);
        IsGarbled = Array.Exists(names, TextFile.IsGarbled);
    }

    /// <summary>No name is listed at several places.</summary>
    public bool IsClean { get; }

    /// <summary>Some names have lost letters in decoding.</summary>
    public bool IsGarbled { get; }

    /// <summary>The name that the cells of a key's columns make.</summary>
    public static string Name(IEnumerable<string?> cells) => string.Join(' ', cells).Trim();

    /// <summary>The station's row, <see cref="Unknown"/> or <see cref="Ambiguous"/>.</summary>
    public int Find(string name) => _exact.TryGetValue(name, out int row) || _loose.TryGetValue(Loosen(name), out row)
        ? row
        : _accented.GetValueOrDefault(Outline(name, !HasLooseAccents(name)), Unknown);

    private static bool HasLooseAccents(string name) => name.AsSpan().ContainsAnyInRange('\u0300', '\u036F');

    private static string Outline(string name, bool isLoose) => $"{isLoose} {AccentedLetter().Replace(Loosen(name), "?")}";

    private static string Loosen(string name) => string.Join(' ', ColumnNames.Loosen(name).Split(' ').Select(word =>
        (word.EndsWith(".0", StringComparison.Ordinal) ? word[..^2] : word) is var digits && digits.All(char.IsAsciiDigit)
            ? digits.TrimStart('0').PadLeft(1, '0')
            : word));

    [GeneratedRegex(@"[a-z][\u0300-\u036F]+|[\u00C0-\u024F\u1E00-\u1EFF]")]
    private static partial Regex AccentedLetter();
}
