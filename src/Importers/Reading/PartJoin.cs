using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Joins the rows of files or groups in order, in the first one's coordinate system.</summary>
internal static class PartJoin
{
    /// <summary>The most notes, and the most warnings, that are kept.</summary>
    private const int MostNotices = 20;

    public static Part Join(Part[] every)
    {
        ReadReport report = JoinReports(every);
        Part[] parts = Array.FindAll(every, part => part.Sites.Count > 0);
        if (parts.Length == 0)
        {
            (double, double) span = (every.Min(part => part.TimeSpan.First), every.Max(part => part.TimeSpan.Last));
            return every[0] with { Report = report, TimeSpan = span };
        }

        Part first = parts[0];
        foreach (Part part in parts)
        {
            CheckAgreement(first, part);
        }

        Part[] carrying = first.UsedRows is null ? parts : every;
        Sites[] sites = Array.ConvertAll(parts, part => part.Sites.To(first.Sites.Crs));
        return first with
        {
            Sites = new(Concat(sites, each => each.X), Concat(sites, each => each.Y), first.Sites.Crs)
            {
                Z = Concat(sites, each => each.Z),
                Time = Concat(sites, each => each.Time),
                TimeAxis = first.Sites.TimeAxis,
                Covariates = Classes.Join(sites),
            },
            Values = Concat(parts, part => part.Values),
            Errors = Concat(parts, part => part.Errors),
            Sizes = Concat(parts, part => part.Sizes),
            Footprints = FootprintShapes.Join(Array.ConvertAll(parts, part => (part.Footprints, part.Sites.Count)), first.Sites.Crs),
            Below = JoinLimits(parts, part => part.Below),
            Above = JoinLimits(parts, part => part.Above),
            Attributes = first.Attributes is null ? null : new(first.Attributes.Columns.Select(column => JoinColumn(column.Name, carrying))),
            UsedRows = first.UsedRows is null ? null : JoinUsedRows(every),
            Origins = RowOrigins.Join(Array.ConvertAll(parts, part => part.Origins!)),
            Report = report,
        };
    }

    /// <summary>A file with no censored row has no limits.</summary>
    private static double[] JoinLimits(Part[] parts, Func<Part, ReadOnlyMemory<double>> limits) => parts.All(part => limits(part).IsEmpty)
        ? []
        : Concat(parts, part => limits(part).IsEmpty ? Enumerable.Repeat(double.NaN, part.Values.Length).ToArray() : limits(part));

    private static int[] JoinUsedRows(Part[] parts)
    {
        var rows = new List<int>();
        for (int i = 0, before = 0; i < parts.Length; before += parts[i++].Attributes!.RowCount)
        {
            rows.AddRange(parts[i].UsedRows!.Select(row => before + row));
        }

        return [.. rows];
    }

    private static ReadReport JoinReports(Part[] parts)
    {
        var skipped = new Dictionary<string, long>();
        foreach ((string reason, long count) in parts.SelectMany(part => part.Report.Skipped))
        {
            skipped[reason] = skipped.GetValueOrDefault(reason) + count;
        }

        // What holds for only some of the files says so.
        Notice Attributed(IGrouping<Notice, string> same)
        {
            string more = same.Count() > 1 ? $" and {same.Count() - 1} more" : "";
            return same.Count() == parts.Length ? same.Key : same.Key.Reworded($"{same.First()}{more}: {same.Key}");
        }

        IEnumerable<Notice> notices = parts.SelectMany(part => part.Report.Notices.Select(notice => (Notice: notice, part.File)))
            .GroupBy(entry => entry.Notice, entry => entry.File)
            .GroupBy(same => same.Key.Level)
            .SelectMany(level => level.Take(MostNotices).Select(Attributed));
        Notice files = Notice.Note("files", $"Files: {Words.Count(parts.Length)}", ("files", parts.Length));
        return new(parts.Sum(part => part.Report.Read), parts.Sum(part => part.Report.Used), skipped, [files, .. notices])
        {
            Vertical = parts[0].Report.Vertical,
            Scenes = Scenes.Join(Array.ConvertAll(parts, part => part.Report.Scenes)),
        };
    }

    private static void CheckAgreement(Part first, Part other)
    {
        (Sites sites, Sites others) = (first.Sites, other.Sites);
        Wording? difference = (first.Value, other.Value) switch
        {
            _ when sites.Crs.IsNone != others.Crs.IsNone => $"only one has a coordinate system. State it with `Crs`",
            _ when sites.HasTime != others.HasTime => $"only one has times. Give `Time` none to do without",
            _ when sites.HasTime && (sites.TimeAxis != others.TimeAxis || !Equals(first.TimeOrigin, other.TimeOrigin)) =>
                $"their times are in different units or calendars. Give `Time` none to do without",
            _ when Classes.Sources(sites.Covariates.Keys).Except(Classes.Sources(others.Covariates.Keys)).FirstOrDefault() is { } name =>
                $"only one has text in {Words.Quote(Classes.Unmarked(name))}. "
                + $"If it holds classes, name it as {Words.Quote(Classes.Prefix + Classes.Unmarked(name))}",
            _ when first.Errors.IsEmpty != other.Errors.IsEmpty => $"only one has errors. Give `Error` none to do without",
            ({ } one, { } two) when ColumnNames.Loosen(one.ShortName) != ColumnNames.Loosen(two.ShortName) =>
                $"one has {Words.Quote(one.ShortName)} and the other {Words.Quote(two.ShortName)}",
            ({ Title: { } one }, { Title: { } two }) when one != two => $"one has {Words.Quote(one)} and the other {Words.Quote(two)}",
            ({ Unit: { } one }, { Unit: { } two }) when !one.Replace('L', 'l').Equals(two.Replace('L', 'l'), StringComparison.Ordinal) =>
                $"one is in {Words.Quote(one)} and the other in {Words.Quote(two)}",
            _ => (Wording?)null,
        };
        if (difference is not null)
        {
            throw new InputException($"{first.File} and {other.File} cannot be joined: {difference}.");
        }
    }

    private static T[] Concat<TPart, T>(TPart[] parts, Func<TPart, ReadOnlyMemory<T>> column)
    {
        T[] all = GC.AllocateUninitializedArray<T>(parts.Sum(part => column(part).Length));
        int start = 0;
        foreach (TPart part in parts)
        {
            column(part).CopyTo(all.AsMemory(start));
            start += column(part).Length;
        }

        return all;
    }

    /// <summary>The files may disagree on a column's kind, or lack it.</summary>
    private static Column JoinColumn(string name, Part[] parts)
    {
        Column?[] columns = Array.ConvertAll(parts, part => part.Attributes?.Find(name));
        T[] All<T>(Func<Column?, int, T> cell) =>
            [.. parts.SelectMany((part, i) =>
                Enumerable.Range(0, part.Attributes?.RowCount ?? part.Sites.Count).Select(row => cell(columns[i], row)))];
        ColumnKind[] kinds = [.. columns.OfType<Column>().Select(column => column.Kind).Distinct().Order()];
        return kinds switch
        {
            [ColumnKind.WholeNumber] => Column.OfIntegers(name, All((column, row) => column?.GetInteger(row))),
            [ColumnKind.Time] => Column.OfTimes(name, All((column, row) => column?.GetNumber(row) ?? double.NaN)),
            [ColumnKind.Number] or [ColumnKind.Number, ColumnKind.WholeNumber] =>
                Column.OfNumbers(name, All((column, row) => column?.GetNumber(row) ?? double.NaN)),
            _ => Column.OfText(name, All((column, row) => column?.GetText(row))),
        };
    }
}
