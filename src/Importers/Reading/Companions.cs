namespace Geostat.Importers;

/// <summary>How a column such as a flag or a detection limit is related to the one that is read.</summary>
internal enum Bearing
{
    /// <summary>It is about another column.</summary>
    None,

    /// <summary>Its name speaks of something that is no column, as "cloud_flag" does.</summary>
    Possible,

    /// <summary>Its name speaks of nothing in particular, as "quality_flag" does.</summary>
    General,

    /// <summary>The file links it to the column, or its name or its place does.</summary>
    Own,
}

/// <summary>Finds which column a flag, a qualifier or a limit is about.</summary>
internal static class Companions
{
    /// <summary>Words that say nothing of which column is meant.</summary>
    private static readonly string[] GeneralWords =
    [
        "level", "indicator", "main", "data", "overall", "summary", "retrieval", "control", "status", "code", "cd", "text", "result",
        "measure", "value", "va", "lab", "laboratory", "final", "validator", "interpreted", "test", "aggregate", "agg", "primary",
        "adjusted", "identifier", "argo", "seadatanet", "qartod", "odv",
    ];

    /// <param name="source">The table.</param>
    /// <param name="column">The flag or limit.</param>
    /// <param name="subject">The column that it may be about.</param>
    /// <param name="namesItsKind">Whether a word of its name says what kind of column it is, such as "flag".</param>
    public static Bearing Of(TableSource source, SourceColumn column, SourceColumn subject, Predicate<string> namesItsKind)
    {
        if (subject.Ancillaries.Contains(column))
        {
            return Bearing.Own;
        }

        // The symbols of elements spell many other words: Cd is no code, Mg no unit and Nd no non-detect.
        bool NamesAColumn(string word) => column.Words.Count > 1 && source.Columns.Exists(other => other != column && other.IsNumeric
            && other.Words is [var first, .. var rest] && first == word
            && (rest.Count == 0 || (word.Length <= 2 && rest.All(Units.IsUnit))));
        string topic = string.Concat(
            WordsOf(column).Where(word => IsTopic(word, namesItsKind) || (!ColumnNames.IsFlag(word) && NamesAColumn(word))));
        bool IsAbout(SourceColumn other) => other != column && Topic(other, _ => false) == topic;
        if (topic.Length == 0)
        {
            // Where one heading comes again and again, each is about the column before it.
            bool isPlaced = column.Words.Contains("qv") || (column.Alias is null && column.Name != column.Heading);
            SourceColumn? before = source.Columns.TakeWhile(other => other != column)
                .LastOrDefault(other => other.IsNumeric && !ColumnNames.IsFlag(other.Heading) && other.Name == other.Heading);
            return isPlaced ? (before == subject ? Bearing.Own : Bearing.None) : column.IsAncillary ? Bearing.None : Bearing.General;
        }

        if (IsAbout(subject) || (IsEndOf(subject, topic) && !source.Columns.Exists(IsAbout)))
        {
            return Bearing.Own;
        }

        return column.IsAncillary
            || source.Columns.Exists(other => other != column && !ColumnNames.IsFlag(other.Heading) && IsEndOf(other, topic))
            ? Bearing.None
            : Bearing.Possible;
    }

    /// <summary>What is left of a name without the words for its kind: "temp" of "Temp_QC_flag".</summary>
    public static string Topic(SourceColumn column, Predicate<string> namesItsKind) =>
        string.Concat(WordsOf(column).Where(word => IsTopic(word, namesItsKind)));

    private static bool IsTopic(string word, Predicate<string> namesItsKind) => !namesItsKind(word) && !GeneralWords.Contains(word);

    /// <summary>The capitals in one scheme's name would part it.</summary>
    private static List<string> WordsOf(SourceColumn column) =>
        ColumnNames.WordsOf(column.Heading.Replace("SeaDataNet", "seadatanet", StringComparison.Ordinal));

    /// <summary>Whether a column's name starts or ends with the topic: "As" is of "As_ppm", and "4um" of "sst_4um".</summary>
    private static bool IsEndOf(SourceColumn column, string topic) => Enumerable.Range(1, column.Words.Count).Any(count =>
        string.Concat(column.Words.Take(count)) == topic || string.Concat(column.Words.TakeLast(count)) == topic);
}
