using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Reads one file. Sibling groups that each hold the value with positions of their own, as a laser's beams do, are joined.</summary>
internal static class SiblingTables
{
    public static Part Read(TableSource source, ReadOptions options, bool needsValue, CancellationToken cancellation)
    {
        SourceColumn? value = needsValue ? ValueChoice.Choose(source, options) : null;
        SourceColumn? first = value ?? FirstAnchor(source, options);
        return first is { Depth: > 0 }
            ? ReadAll(source, options, Siblings(source, options, first, needsValue), needsValue, cancellation)
            : PartReader.Read(source, new(source, options, value, first), options, cancellation);
    }

    /// <summary>The x of the first table that has a position, in a file of several.</summary>
    public static SourceColumn? FirstAnchor(TableSource source, ReadOptions options) => Position.Anchors(source, options).Find(anchor =>
    {
        source.FocusOn(anchor);
        return anchor is not null && Position.TryFind(source, options)?.X.Table == anchor.Table;
    });

    private static Part ReadAll(
        TableSource source, ReadOptions options, List<SourceColumn> siblings, bool needsValue, CancellationToken cancellation)
    {
        var parts = new List<Part>();
        var positions = new HashSet<SourceColumn>();
        foreach (SourceColumn column in siblings)
        {
            source.Place = siblings.Count == 1 ? source.Name : $"{source.Name} group {column.Table.TrimEnd('/')}";
            var plan = new ReadPlan(source, options, needsValue ? column : null, column);
            parts.Add(PartReader.Read(source, plan, options, cancellation));

            // Rows at the same places and times are another quantity under the same name, such as a prior beside its posterior.
            if (needsValue && (!positions.Add(plan.Position.X) || (parts.Count > 1 && HaveSameSites(parts[0].Sites, parts[^1].Sites))))
            {
                throw Ambiguous(source, siblings);
            }
        }

        if (parts.Count == 1)
        {
            return parts[0];
        }

        string[] groups = [.. siblings.Select(column => column.Table.TrimEnd('/'))];
        Wording message = $"The rows of {groups.Length} groups are joined: {Words.List(groups, 8)}. "
            + $"To read one, give its path, as in {Words.Quote(siblings[0].Alias!)}.";

        // Groups that are only numbered apart are surely alike.
        bool areNumbered = groups.DistinctBy(group => string.Concat(group.Split('/').Select(name => name.Split([.. "0123456789"])[0])))
            .Count() == 1;
        Notice joined = areNumbered
            ? Notice.Note("groups-joined", message, ("groups", groups.Length))
            : Notice.Warning("groups-joined", message, ("groups", groups.Length));
        Part all = PartJoin.Join([.. parts]);
        Notice[] notices = [.. parts.SelectMany(part => part.Report.Notices).Distinct(), joined];
        return all with { File = source.Name, Report = all.Report with { Notices = notices } };
    }

    private static List<SourceColumn> Siblings(TableSource source, ReadOptions options, SourceColumn first, bool isValue)
    {
        source.FocusOn(null);
        List<SourceColumn> namesakes = source.Namesakes(first);
        if (namesakes.Count == 1 || (isValue && options.Value?.Contains('/') == true))
        {
            return [first];
        }

        // A path to the coordinates picks the group too.
        if (options.X?.Contains('/') == true && source.Find(options.X) is { } x)
        {
            source.FocusOn(x);
            return [namesakes.MinBy(column => column.Kinship.Distance)!];
        }

        // Each swath or grid of HDF-EOS is a product of its own.
        bool areAlike = !first.Table.StartsWith("HDFEOS/", StringComparison.Ordinal)
            && namesakes.TrueForAll(column => column.Unit == first.Unit);
        return areAlike || !isValue ? namesakes : throw Ambiguous(source, namesakes);
    }

    private static bool HaveSameSites(Sites first, Sites other) =>
        first.Count > 0 && first.X.Span.SequenceEqual(other.X.Span) && first.Y.Span.SequenceEqual(other.Y.Span)
        && first.Time.Span.SequenceEqual(other.Time.Span) && first.Z.Span.SequenceEqual(other.Z.Span);

    private static InputException Ambiguous(TableSource source, List<SourceColumn> namesakes) => new(
        $"{source.Name} has {Words.Quote(namesakes[0].ShortName)} in several groups that are not parts of one table: "
        + $"{Words.List(namesakes.ConvertAll(column => column.Alias!))}. Give one of these paths as `Value`.");
}
