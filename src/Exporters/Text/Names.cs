namespace Geostat.Exporters;

/// <summary>Names for formats that allow each only once.</summary>
internal static class Names
{
    /// <summary>The name, with _2, _3 and so on added if it is taken in any letter case.</summary>
    public static string Unique(string name, IEnumerable<string> taken)
    {
        HashSet<string> used = new(taken, StringComparer.OrdinalIgnoreCase);
        string unique = name;
        for (int number = 2; used.Contains(unique); number++)
        {
            unique = FormattableString.Invariant($"{name}_{number}");
        }

        return unique;
    }

    /// <summary>The names made distinct from each other and from <paramref name="reserved"/>, with a name for any that is blank.</summary>
    public static string[] Distinct(IEnumerable<string> names, params string[] reserved)
    {
        HashSet<string> used = new(reserved, StringComparer.OrdinalIgnoreCase);
        List<string> distinct = [];
        foreach (string name in names.Select(name => string.IsNullOrWhiteSpace(name) ? "column" : name.Replace('\0', '_')))
        {
            distinct.Add(used.Contains(name) ? Unique(name, used) : name);
            used.Add(distinct[^1]);
        }

        return [.. distinct];
    }
}
