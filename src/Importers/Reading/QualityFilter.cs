using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>
/// Chooses the condition that keeps a value's good rows: the user's, the product's, or one made from the meanings of the file's flags.
/// </summary>
internal static class QualityFilter
{
    private static readonly string[] QualityWords = ["qc", "qa", "qf", "dqf", "qual", "quality"];

    /// <summary>Words that leave a quality flag about all of a file's data, and not about one other variable.</summary>
    private static readonly string[] GeneralWords =
        ["flag", "flags", "level", "indicator", "main", "data", "overall", "summary", "retrieval", "control", "status"];

    /// <summary>
    /// Null if no row is to be filtered out. A <paramref name="where"/> on a flag takes the place of its filter, which would undo it.
    /// </summary>
    public static Condition? Choose(TableSource source, SourceColumn value, Product? product, ReadOptions options, Condition? where)
    {
        if (options.Quality is not null)
        {
            return ReadOptions.IsNone(options.Quality) ? null : ConditionParser.Parse(options.Quality, nameof(ReadOptions.Quality), source);
        }

        if (product?.FindQuality(value) is var (column, condition))
        {
            return IsLeftToUs(column, where) ? Apply(source, product.Row.Name, $"{Spell(column)} {condition}") : null;
        }

        List<SourceColumn> flags = source.Columns.FindAll(other => other != value && IsFlag(other, value) && source.IsInScope(other));
        if (flags.Count > 0)
        {
            return FromFlags(source, value, flags, where);
        }

        if (product is { Row.Quality.Length: > 0 })
        {
            source.Note(
                "no-quality-flag", $"{product.Row.Name}: the file has no quality flag known for this value, so no rows are filtered out.");
        }

        return null;
    }

    private static bool IsLeftToUs(SourceColumn flag, Condition? where) => where?.Requests.Exists(request => request.Column == flag) != true;

    private static Condition? FromFlags(TableSource source, SourceColumn value, List<SourceColumn> flags, Condition? where)
    {
        List<SourceColumn> own = flags.FindAll(flag => Describes(flag, value));
        List<SourceColumn> applied = own.FindAll(flag => IsLeftToUs(flag, where) && Array.Exists(flag.Meanings, meaning => meaning.IsBad));

        // A file's only flag may be about the value whatever its name. Of many, each is about a variable of its own.
        foreach (SourceColumn flag in (flags is [{ IsAncillary: false }] ? flags : own)
            .Where(flag => IsLeftToUs(flag, where) && !applied.Contains(flag)))
        {
            TellUnused(source, flag, value);
        }

        if (applied.Count > 0)
        {
            string[] dropped =
                [.. applied.SelectMany(flag => flag.Meanings).Where(meaning => meaning.IsBad).Select(meaning => meaning.Text).Distinct()];
            return Apply(source, $"Leaving out {Words.List(dropped, 6)}", string.Join(" and ", applied.SelectMany(Rules)));
        }

        return null;
    }

    private static Condition Apply(TableSource source, string subject, string rule)
    {
        source.Note("quality-filter", $"{subject}: keeping rows with {rule}; `Quality` none keeps all.");
        return ConditionParser.Parse(rule, nameof(ReadOptions.Quality), source);
    }

    private static bool SaysQuality(SourceColumn column) => ColumnNames.WordsOf(column.Name).Exists(QualityWords.Contains);

    private static bool SaysFlag(SourceColumn column) =>
        ColumnNames.WordsOf(column.Name).Exists(word => word is "flag" or "flags" or "status");

    private static bool IsFlag(SourceColumn column, SourceColumn value) =>
        value.Ancillaries.Contains(column) ? column.Meanings.Length > 0 || SaysQuality(column) || SaysFlag(column)
            : SaysQuality(column) && (column.Meanings.Length > 0 || Describes(column, value));

    /// <summary>The file links the flag to the value, or its name holds nothing but the value's name and words for quality.</summary>
    private static bool Describes(SourceColumn flag, SourceColumn value)
    {
        List<string> rest = ColumnNames.WordsOf(flag.Name).FindAll(word => !QualityWords.Contains(word) && !GeneralWords.Contains(word));
        return value.Ancillaries.Contains(flag) || (rest.Count == 0 && !flag.IsAncillary)
            || string.Concat(rest) == ColumnNames.Key(value.Name);
    }

    private static void TellUnused(TableSource source, SourceColumn flag, SourceColumn value)
    {
        if (flag.Meanings.Length == 0 && flag.Alias is null)
        {
            source.Note(
                "flag-unused", $"{Words.Quote(flag.Name)} looks like a quality flag and is not applied. Select rows by it with `Where`.");
        }
        else if (SaysQuality(flag) || SaysFlag(flag))
        {
            string[] states = Array.ConvertAll(flag.Meanings, meaning => $"{meaning.Value ?? meaning.Mask} {meaning.Text}");
            string meanings = states.Length == 0 ? "The file does not give its meanings" : $"Its meanings are {Words.List(states, 8)}";
            source.Warn(
                "flag-unused",
                $"The flag {Words.Quote(flag.Name)} may mark bad values of {Words.Quote(value.Name)}, and is not applied. {meanings}. "
                + $"Give a condition on it with `Quality`, or `Quality` none.");
        }
    }

    /// <summary>The conditions that together leave out a flag's bad states.</summary>
    private static IEnumerable<string> Rules(SourceColumn flag)
    {
        string name = Spell(flag);
        FlagMeaning[] bad = Array.FindAll(flag.Meanings, meaning => meaning.IsBad);
        if (bad[0].Mask is null)
        {
            return [$"{name} not in ({string.Join(", ", bad.Select(meaning => meaning.Value))})"];
        }

        if (bad[0].Value is null)
        {
            return [$"not {name} has {bad.Aggregate(0L, (bits, meaning) => bits | meaning.Mask!.Value)}"];
        }

        // A field of several bits holds a state when each of its bits agrees with the state's value.
        IEnumerable<string> Bits(FlagMeaning meaning) => Enumerable.Range(0, 63).Select(place => 1L << place)
            .Where(bit => (meaning.Mask & bit) != 0)
            .Select(bit => $"{((meaning.Value & bit) == 0 ? "not " : "")}{name} has {bit}");
        return bad.Select(meaning => $"not ({string.Join(" and ", Bits(meaning))})");
    }

    private static string Spell(SourceColumn column) => column.Name.Any("<>=!(),&| ".Contains) ? $"'{column.Name}'" : column.Name;
}
