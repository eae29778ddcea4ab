namespace Geostat.Geo;

/// <summary>
/// Covariates that are sets of classes, such as kinds of rock. Sites hold one covariate for each class, which is 1 inside it and 0
/// outside. So two files need no common numbering of the classes, and an average of rows holds the share of each.
/// </summary>
internal static class Classes
{
    /// <summary>Marks the name of a column or raster as that of a set of classes.</summary>
    public const string Prefix = "class:";

    /// <summary>
    /// Each class is a column of the trend, and a column with more than this many is likelier a measurement or an identifier.
    /// </summary>
    private const int Most = 200;

    /// <summary>Stands between the set's name and the class's in a covariate's name. No column's name has it.</summary>
    private const char Separator = '\u001f';

    public static bool IsMarked(string name) => name.StartsWith(Prefix, StringComparison.Ordinal);

    /// <summary>The name of the column or file.</summary>
    public static string Unmarked(string name) => IsMarked(name) ? name[Prefix.Length..] : name;

    /// <summary>What to read to get the same covariates at other sites: columns and rasters, with the sets of classes marked.</summary>
    public static string[] Sources(IEnumerable<string> covariates) => [.. covariates.Select(name => name.Split(Separator)[0]).Distinct()];

    /// <summary>The name, marked if the sites hold it as classes.</summary>
    public static string Marked(string name, Sites sites) => Of(sites, name).Count > 0 ? Prefix + Unmarked(name) : name;

    /// <summary>A covariate for each class among some labels.</summary>
    public static Dictionary<string, ReadOnlyMemory<double>> Indicators(string name, IReadOnlyList<string> labels)
    {
        var columns = new Dictionary<string, double[]>();
        for (int row = 0; row < labels.Count; row++)
        {
            if (!columns.TryGetValue(labels[row], out double[]? column))
            {
                column = columns[labels[row]] = columns.Count < Most ? new double[labels.Count] : throw new InputException(
                    $"The covariate {Words.Quote(Unmarked(name))} has more than {Most} classes, such as {Words.Quote(labels[row])}. "
                    + $"Merge some of them, or leave it out.");
            }

            column[row] = 1;
        }

        return columns.ToDictionary(pair => $"{Prefix}{Unmarked(name)}{Separator}{pair.Key}", pair => (ReadOnlyMemory<double>)pair.Value);
    }

    /// <summary>The label of a class that a number stands for.</summary>
    public static string Label(double number) => (number + 0.0).ToString("R", System.Globalization.CultureInfo.InvariantCulture);

    /// <summary>The classes of a set that occur at the sites, by label; none if the sites have no such set.</summary>
    public static SortedDictionary<string, ReadOnlyMemory<double>> Of(Sites sites, string name)
    {
        string start = $"{Prefix}{Unmarked(name)}{Separator}";
        var classes = new SortedDictionary<string, ReadOnlyMemory<double>>(StringComparer.Ordinal);
        foreach ((string key, ReadOnlyMemory<double> shares) in sites.Covariates)
        {
            if (key.StartsWith(start, StringComparison.Ordinal) && shares.Span.ContainsAnyExcept(0))
            {
                classes[key[start.Length..]] = shares;
            }
        }

        return classes;
    }

    /// <summary>The covariates as they were read: numbers, and each set of classes as one column of labels.</summary>
    public static IEnumerable<Column> Columns(Sites sites) => Sources(sites.Covariates.Keys).Select(name =>
    {
        var classes = Of(sites, name);
        string?[] Labels() => [.. Enumerable.Range(0, sites.Count).Select(row => classes.MaxBy(one => one.Value.Span[row]).Key)];
        return IsMarked(name) ? Column.OfText(Unmarked(name), Labels()) : Column.OfNumbers(name, sites.Covariates[name]);
    });

    /// <summary>The covariates of several lists of sites, one list after another. A class that a list lacks is 0 there.</summary>
    public static Dictionary<string, ReadOnlyMemory<double>> Join(IReadOnlyList<Sites> parts)
    {
        var joined = new Dictionary<string, ReadOnlyMemory<double>>();
        foreach (string name in parts.SelectMany(part => part.Covariates.Keys).Distinct())
        {
            (double[] all, int start) = (new double[parts.Sum(part => part.Count)], 0);
            foreach (Sites part in parts)
            {
                (IsMarked(name) ? part.Covariates.GetValueOrDefault(name) : part.Covariates[name]).CopyTo(all.AsMemory(start));
                start += part.Count;
            }

            joined[name] = all;
        }

        return joined;
    }

    /// <summary>A warning that names the classes of some covariates which occur among the targets and not among the observations.</summary>
    public static Notice[] Unseen(IEnumerable<string> covariates, Sites observed, Sites targets)
    {
        string[] unseen = [..
            from name in covariates
            from label in Of(targets, name).Keys.Except(Of(observed, name).Keys)
            select $"{Words.Quote(label)} of {Words.Quote(Unmarked(name))}"];
        string more = unseen.Length > 10 ? $" and {unseen.Length - 10} more" : "";
        return unseen.Length == 0 ? [] : [Notice.Warning(
            "class-unseen",
            $"No observation is in the class {string.Join(", nor in ", unseen.Take(10))}{more}. "
            + $"Targets there get the average effect of the observed classes, and their sd includes how far those differ.",
            ("classes", unseen.Length))];
    }
}
