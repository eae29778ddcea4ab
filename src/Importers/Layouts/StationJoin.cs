using System.Text;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Gives each reading the position and the other facts of its station.</summary>
internal static class StationJoin
{
    public static TableSource Join(TableSource source, StationTable stations, ReadOptions options)
    {
        if (FindKey(source, source.Columns, stations) is { } key)
        {
            return Join(source, stations, key, options);
        }

        Wording cause = $"{source.Name} and {stations.Name} have no column of stations in common";
        if (!HasPosition(source.Columns, options))
        {
            throw new InputException($"`Stations`: {cause}. One has {Names(source.Columns)}, and the other {Names(stations.Columns)}. "
                + $"If each station has a column of its own, add `Wide`.");
        }

        source.Warn("stations-unused", $"{cause}, so the rows keep their own positions.");
        return source;
    }

    /// <summary>Joins the readings on a sheet to the table of stations that stands beside them, if there is one.</summary>
    public static TableSource JoinSideBySide(TableSource source, ReadOptions options)
    {
        if (source.Columns is not [{ Examples: not null }, .., { Table: not "" }])
        {
            return source;
        }

        List<SourceColumn>[] blocks = [.. source.Columns.GroupBy(column => column.Table).Select(block => block.ToList())];
        if (Array.FindAll(blocks, block => HasPosition(block, options)) is not [var placed])
        {
            return source;
        }

        // With no value named, a block that is shorter than the stations is their summary.
        SourceColumn? value = options.Value is null ? null : source.Find(options.Value);
        List<SourceColumn>? readings = Array.Find(blocks, block => block != placed && (options.Value is not null
            ? block.Contains(value!)
            : block.Exists(column => column.IsNumeric && column.Height >= 0.8 * placed.Max(other => other.Height))));

        // The first rows tell whether a key is worth a reading of the whole sheet.
        var first = new StationTable(source.Name, placed, [.. placed.Select(column => new List<string?>(column.Examples ?? []))]);
        if (readings is null || placed.Exists(column => column.Examples is null) || FindKey(source, readings, first) is not { } hint
            || (hint.Share == 0 && !ColumnNames.IsOfPlace(hint.Own[0].Heading))
            || hint.Own[0].Examples.AsSpan().SequenceEqual(hint.Theirs[0].Examples))
        {
            return source;
        }

        StationTable stations = StationTable.Of(source, placed) with { Name = "the table beside them" };
        DerivedSource joined = Join(source, stations, hint with { Index = stations.IndexBy(hint.Theirs) }, options, readings);
        source.Columns.ForEach(column => column.Table = "");
        hint.Own[0].Name = joined.Find(hint.Own[0].Heading) is null ? hint.Own[0].Heading : hint.Own[0].Name;
        return joined;
    }

    private static string Names(List<SourceColumn> columns) => Words.List(columns.ConvertAll(column => column.Name), 8);

    private static bool HasPosition(List<SourceColumn> columns, ReadOptions options) =>
        columns.Exists(column => column.IsGeometry) || ColumnNames.CoordinateFit([.. columns.Select(column => column.Name)], options) > 0;

    private static bool HaveOneName(SourceColumn first, SourceColumn second) =>
        ColumnNames.Loosen(first.Heading) == ColumnNames.Loosen(second.Heading);

    /// <summary>The columns that tie the two tables: those of one name, alone or together, or two whose cells agree.</summary>
    private static Key? FindKey(TableSource source, List<SourceColumn> columns, StationTable stations)
    {
        static bool IsLabel(SourceColumn column) => ColumnNames.IsIdentifier(column.Heading) || ColumnNames.IsOfPlace(column.Heading);
        List<SourceColumn> theirs = stations.Keys;
        Dictionary<SourceColumn, string[]> texts = [];
        string[] Texts(SourceColumn column) => texts.GetValueOrDefault(column) ?? (texts[column] = source.FirstTexts(column));
        Key Try(params (SourceColumn Own, SourceColumn Theirs)[] pairs)
        {
            (SourceColumn[] own, SourceColumn[] other) = ([.. pairs.Select(pair => pair.Own)], [.. pairs.Select(pair => pair.Theirs)]);
            StationIndex index = stations.IndexBy(other);
            IEnumerable<string> names = Enumerable.Range(0, own.Min(column => Texts(column).Length))
                .Select(row => StationIndex.Name(own.Select(column => Texts(column)[row])));
            return new(own, other, index, [.. names.Where(name => name.Length > 0).Select(index.Find)]);
        }

        (SourceColumn Own, SourceColumn Theirs)[] pairs = [.. from own in columns from other in theirs select (own, other)];
        (SourceColumn Own, SourceColumn Theirs)[] shared = Array.FindAll(pairs, pair => HaveOneName(pair.Own, pair.Theirs));

        // Any small whole numbers would match numbered stations, so numbers count only under the name of a label.
        static bool MayAgree((SourceColumn Own, SourceColumn Theirs) pair) =>
            pair is { Own.Kind: ColumnKind.Text, Theirs.Kind: ColumnKind.Text } || (IsLabel(pair.Own) && IsLabel(pair.Theirs));
        List<Key> keys = [.. shared.Select(pair => Try(pair)).Where(key => key.Share > 0 || IsLabel(key.Own[0]))];
        keys.AddRange(shared.Length > 1 ? [Try(shared)] : []);
        keys.AddRange(
            pairs.Except(shared).Where(MayAgree).Select(pair => Try(pair)).Where(key => key is { Share: >= 0.5, Index.IsClean: true }));
        (bool, bool, bool, bool, double) Rank(Key key) => (
            key.Share > 0, key.Index.IsClean, key.Own.Any(column => ColumnNames.IsOfPlace(column.Heading)),
            HaveOneName(key.Own[0], key.Theirs[0]), key.Share);
        Key? best = keys.MaxBy(Rank);
        return keys.Find(key => Rank(key) == Rank(best!) && key.Share > 0 && !key.FirstRows.SequenceEqual(best!.FirstRows)) is { } rival
            ? throw new InputException($"{source.Name} could be joined to its stations by {Names([.. best!.Own])} or by "
                + $"{Names([.. rival.Own])}, with different results. Rename or remove the column that names no station.")
            : best;
    }

    private static DerivedSource Join(
        TableSource source, StationTable stations, Key key, ReadOptions options, List<SourceColumn>? readings = null)
    {
        var table = new DerivedSource(source, options, stations.DefaultsToDegrees) { Crs = stations.Crs };
        table.Columns.RemoveAll(column => readings?.Contains(column) == false);
        Array.ForEach(key.Own, column => column.IsAuxiliary = true);
        int next = source.Columns.Max(column => column.Index) + 1;
        foreach (SourceColumn fact in stations.Columns.Except(key.Theirs))
        {
            // Under one name, the station's position counts, and in all else the reading's own cell.
            bool Clashes(SourceColumn column) => ColumnNames.Loosen(column.Name) == ColumnNames.Loosen(fact.Name);
            table.Columns.RemoveAll(column => fact.IsHorizontal && Clashes(column));
            if (!table.Columns.Exists(Clashes))
            {
                List<string?> cells = stations.CellsOf(fact);
                table.Derive(AsJoined(fact, next++), key.Own[0], request => Lookup(table, request, cells, key, stations.Name));
            }
        }

        if (key.FirstRows.Length == 0)
        {
            table.Warn("stations-unknown", $"The first rows name no station in {Names([.. key.Own])}.");
        }

        table.Note("stations-joined", $"Rows are joined by {Names([.. key.Own])} to the stations of {stations.Name}.");
        return table;
    }

    private static SourceColumn AsJoined(SourceColumn fact, int index) => new(fact.Name, fact.Kind, index)
    {
        Unit = fact.Unit,
        Role = fact.Role,
        IsGeometry = fact.IsGeometry,
        IsText = true,
        DecimalMark = fact.IsText ? fact.DecimalMark : '.',
        IsOfStation = true,
        IsAuxiliary = true,
        Kinship = new(0, 0, IsDeclared: fact.IsHorizontal, IsForeign: false),
    };

    private static Derivation Lookup(TableSource table, Request request, List<string?> facts, Key key, string stations)
    {
        // Each station's cell is interpreted once, when it is first met.
        var known = new Cells(request, facts.Count, table);
        Dictionary<string, int> rows = [];
        List<string> unknown = [];
        int Meet(string name)
        {
            int station = key.Index.Find(name);
            if (station == StationIndex.Ambiguous)
            {
                throw new InputException($"The station {Words.Quote(name)} is listed at several places in {stations}. Keep one of them.");
            }

            if (station < 0 && !Ascii.IsValid(name) && (TextFile.IsGarbled(name) || key.Index.IsGarbled))
            {
                throw new InputException(
                    $"The station {Words.Quote(name)} is not found in {stations}, and one of the files is not UTF-8. {TextFile.Remedy}.");
            }

            if (station >= 0)
            {
                known.Set(station, facts[station]);
            }
            else if (name.Length > 0 && request.Type == CellType.Coordinate)
            {
                unknown.Add(name);
            }

            return rows[name] = station;
        }

        return new(Array.ConvertAll(key.Own, column => new Request(column, CellType.Text)), (inputs, cells, count) =>
        {
            int told = unknown.Count;
            for (int row = 0; row < count; row++)
            {
                string name = inputs.Length == 1 ? inputs[0].Texts[row] ?? "" : StationIndex.Name(inputs.Select(part => part.Texts[row]));
                if ((rows.TryGetValue(name, out int met) ? met : Meet(name)) is >= 0 and var station)
                {
                    cells.Copy(row, known, station);
                }
                else
                {
                    cells.SetNull(row);
                }
            }

            if (unknown.Count > told)
            {
                table.Notices.RemoveAll(notice => notice.Code == "stations-unknown");
                table.Warn(
                    "stations-unknown", $"Rows are skipped whose station is not in {stations}: {Words.List(unknown, 8)}.",
                    ("stations", unknown.Count));
            }
        });
    }

    /// <summary>Columns of the readings and of the stations that hold the same names, with the station of each of the first rows.</summary>
    private sealed record Key(SourceColumn[] Own, SourceColumn[] Theirs, StationIndex Index, int[] FirstRows)
    {
        public double Share => (double)FirstRows.Count(row => row != StationIndex.Unknown) / Math.Max(1, FirstRows.Length);
    }
}
