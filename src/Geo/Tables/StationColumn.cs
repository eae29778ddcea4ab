namespace Geostat.Geo;

/// <summary>Recognises the column that names the place of each row.</summary>
internal static class StationColumn
{
    private static readonly string[] Kinds =
        ["station", "site", "well", "gauge", "gage", "borehole", "hole", "location", "monitor", "sensor", "plot", "sample", "point"];

    private static readonly string[] Labels = ["name", "id", "code", "no", "nr", "number", "label"];

    /// <summary>True for such names as "well", "Site Name" and "station_id", and for a plain "name" or "id" that holds text.</summary>
    public static bool NamesThem(string column, ColumnKind kind)
    {
        string key = string.Concat(column.Where(char.IsLetter)).ToLowerInvariant();
        bool IsKind(string place) => key == place || Array.Exists(Labels, label => key.EndsWith(place + label, StringComparison.Ordinal));
        return kind is ColumnKind.Text or ColumnKind.WholeNumber
            && (Array.Exists(Kinds, IsKind) || (kind == ColumnKind.Text && Labels.Contains(key)));
    }

    /// <summary>Of several such columns, names are better than codes.</summary>
    public static int Merit(string column, ColumnKind kind) =>
        (column.Contains("name", StringComparison.OrdinalIgnoreCase) ? 2 : 0) + (kind == ColumnKind.Text ? 1 : 0);
}
