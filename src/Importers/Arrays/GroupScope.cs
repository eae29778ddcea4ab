namespace Geostat.Importers;

/// <summary>Relates the variables of a file's groups to the one in focus.</summary>
internal static class GroupScope
{
    /// <summary>
    /// Sets each column's kinship and name. Of variables with one name, the nearest keeps it and the others go by their paths.
    /// </summary>
    /// <param name="columns">The columns, outermost first.</param>
    /// <param name="focus">The column to see the file from; null for its root.</param>
    /// <param name="declared">The indices of the columns that the focus names as its coordinates.</param>
    public static void Apply(List<SourceColumn> columns, SourceColumn? focus, int[] declared)
    {
        string[] home = Groups(focus?.Table ?? "");
        foreach (SourceColumn column in columns)
        {
            int shared = home.AsSpan().CommonPrefixLength(Groups(column.Table));
            column.Kinship = focus is null
                ? default
                : new(home.Length - shared, column.Depth - shared, declared.Contains(column.Index), IsForeign: false);
        }

        if (home.Length > 0)
        {
            MarkForeign(columns, focus!);
        }

        var takers = new Dictionary<string, SourceColumn>(StringComparer.OrdinalIgnoreCase);
        foreach (SourceColumn column in columns.OrderBy(column => column.Kinship.IsDeclared ? -1 : column.Kinship.Distance))
        {
            bool keeps = !column.Kinship.IsForeign
                && (takers.TryAdd(column.ShortName, column) || takers[column.ShortName].Table == column.Table);
            string path = column.Depth == 0 ? "/" + column.Alias : column.Alias!;
            column.Name = keeps || column == focus ? column.ShortName : path;
        }
    }

    /// <summary>
    /// A branch beside the focus's is another table if it repeats the focus, or the coordinates that lie nearer to the focus.
    /// </summary>
    private static void MarkForeign(List<SourceColumn> columns, SourceColumn focus)
    {
        static string Branch(SourceColumn column) => string.Join('/', Groups(column.Table).Take(column.Depth - column.Kinship.Down + 1));
        SourceColumn? x = columns.Where(IsEasting).MinBy(column => column.Kinship.Distance);
        bool Repeats(SourceColumn column) =>
            column.ShortName == focus.ShortName || (column.ShortName == x?.ShortName && column.Kinship.Up > x.Kinship.Up);
        HashSet<string> others = [.. columns.Where(column => column.Kinship.IsAside && Repeats(column)).Select(Branch)];
        foreach (SourceColumn column in columns.FindAll(
            column => column.Kinship is { IsAside: true, IsDeclared: false } && others.Contains(Branch(column))))
        {
            column.Kinship = column.Kinship with { IsForeign = true };
        }
    }

    private static bool IsEasting(SourceColumn column) =>
        (column.Role is ColumnRole.Longitude or ColumnRole.X || ColumnNames.Fit(column.ShortName, ColumnRole.Longitude) > 0
            || column.ShortName == "x")
        && !ColumnNames.IsOfPlatform(column.ShortName);

    private static string[] Groups(string path) => path.Split('/', StringSplitOptions.RemoveEmptyEntries);
}
