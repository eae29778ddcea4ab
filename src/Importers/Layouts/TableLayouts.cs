namespace Geostat.Importers;

/// <summary>Turns a table as an agency lays it out into one with a row for each reading, and a position in each row.</summary>
internal static class TableLayouts
{
    /// <summary>The table itself where it is laid out so already.</summary>
    public static TableSource Arrange(TableSource source, ReadOptions options, StationTable? stations)
    {
        source = PackedCells.Unpack(source, options);
        source = ProfileRows.Continue(source, options);
        if (options.Wide)
        {
            source = WideSource.Open(source, options, ref stations);
        }

        return stations is null ? StationJoin.JoinSideBySide(source, options) : StationJoin.Join(source, stations, options);
    }
}
