using System.Runtime.ExceptionServices;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>The usable rows of one file, or of several joined.</summary>
internal sealed record Part(string File, Sites Sites, string XName, string YName, ReadReport Report)
{
    public SourceColumn? Value { get; init; }

    public ReadOnlyMemory<double> Values { get; init; }

    public ReadOnlyMemory<double> Errors { get; init; }

    public Table? Attributes { get; init; }

    /// <summary>Where <see cref="Attributes"/> holds every row of the files, the index there of each usable one.</summary>
    public int[]? UsedRows { get; init; }

    public ReadOnlyMemory<long> RowNumbers { get; init; }

    public RowOrigins? Origins { get; init; }

    /// <summary>The first and last times before --from and --to were applied.</summary>
    public (double First, double Last) TimeSpan { get; init; }
}

/// <summary>Reads many files in parallel and joins them in order.</summary>
internal static class Parts
{
    public static Part Read(List<string> files, ReadOptions options, bool needsValue, CancellationToken cancellation, bool allowsNone = false)
    {
        if (options.DecimalMark is not (null or '.' or ','))
        {
            throw new InputException("The decimal mark must be a point or a comma.");
        }

        string[] rasters = [.. options.Covariates.Where(CovariateRasters.IsRaster).Distinct()];
        options = options with { Covariates = [.. options.Covariates.Where(name => !CovariateRasters.IsRaster(name))] };
        Part ReadOne(string file) => Formats.Use(file, options, source => PartReader.Read(source, options, needsValue, cancellation));
        Part[] parts = files.Count == 1 ? [ReadOne(files[0])] : InParallel(files, ReadOne, options.Threads, cancellation);
        Part all = parts.Length == 1 ? parts[0] with { Origins = new([files[0]], [0], parts[0].RowNumbers) } : Join(parts);
        all = rasters.Length == 0 ? all : CovariateRasters.Attach(all, rasters);
        return all.Sites.Count > 0 || allowsNone || all.Report.Skipped.ContainsKey(SkipReasons.Area) ? all : throw NoRows(files, all);
    }

    /// <summary>The failure reported is that of the first file in order, however the threads ran.</summary>
    public static T[] InParallel<T>(List<string> files, Func<string, T> read, int? threads, CancellationToken cancellation)
    {
        var parts = new T[files.Count];
        var faults = new ExceptionDispatchInfo?[files.Count];
        Parallel.For(0, files.Count, new() { MaxDegreeOfParallelism = threads ?? Environment.ProcessorCount, CancellationToken = cancellation }, (i, loop) =>
        {
            try
            {
                parts[i] = read(files[i]);
            }
            catch (InputException fault)
            {
                faults[i] = ExceptionDispatchInfo.Capture(fault);
                loop.Break();
            }
        });
        Array.Find(faults, fault => fault is not null)?.Throw();
        return parts;
    }

    public static InputException NoRows(List<string> files, Part all)
    {
        string name = files.Count == 1 ? files[0] : $"The {files.Count} files";
        ReadReport report = all.Report;
        if (report.Read == 0)
        {
            return new($"{name}: there are no rows of data.");
        }

        (double first, double last) = all.TimeSpan;
        string span = first <= last ? $" The times run from {all.Sites.TimeAxis.Format(first)} to {all.Sites.TimeAxis.Format(last)}." : "";
        string quality = report.Skipped.ContainsKey(SkipReasons.Quality) ? " --quality none turns the quality filter off." : "";
        string warning = report.Warnings.Count > 0 && report.Skipped.Keys.Any(reason => !SkipReasons.IsAskedFor(reason)) ? " " + report.Warnings[^1] : "";
        return new($"{name}: no usable row among {Words.Count(report.Read)} ({SkipReasons.Summarize(report.Skipped)}).{span}{quality}{warning}");
    }

    private static Part Join(Part[] every)
    {
        ReadReport report = JoinReports(every);
        Part[] parts = Array.FindAll(every, part => part.Sites.Count > 0);
        if (parts.Length == 0)
        {
            return every[0] with { Report = report, TimeSpan = (every.Min(part => part.TimeSpan.First), every.Max(part => part.TimeSpan.Last)) };
        }

        Part first = parts[0];
        foreach (Part part in parts)
        {
            CheckAgreement(first, part);
        }

        Part[] carrying = first.UsedRows is null ? parts : every;
        Sites[] sites = Array.ConvertAll(parts, part => part.Sites.To(first.Sites.Crs));
        var offsets = new long[parts.Length];
        long[] positions = Concat(parts, part => part.RowNumbers);
        for (int i = 1, start = first.Sites.Count; i < parts.Length; start += parts[i++].Sites.Count)
        {
            offsets[i] = positions[start - 1];
            foreach (ref long position in positions.AsSpan(start, parts[i].Sites.Count))
            {
                position += offsets[i];
            }
        }

        return first with
        {
            Sites = new(Concat(sites, each => each.X), Concat(sites, each => each.Y), first.Sites.Crs)
            {
                Z = Concat(sites, each => each.Z),
                Time = Concat(sites, each => each.Time),
                TimeAxis = first.Sites.TimeAxis,
                Covariates = first.Sites.Covariates.Keys.ToDictionary(name => name, name => (ReadOnlyMemory<double>)Concat(sites, each => each.Covariates[name])),
            },
            Values = Concat(parts, part => part.Values),
            Errors = Concat(parts, part => part.Errors),
            Attributes = first.Attributes is null ? null : new(first.Attributes.Columns.Select(column => JoinColumn(column.Name, carrying))),
            UsedRows = first.UsedRows is null ? null : JoinUsedRows(every),
            Origins = new(Array.ConvertAll(parts, part => part.File), offsets, positions),
            Report = report,
        };
    }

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
        string[] Merge(Func<ReadReport, IEnumerable<string>> lines) =>
        [
            .. parts.SelectMany(part => lines(part.Report).Select(line => (Line: line, part.File)))
                .GroupBy(entry => entry.Line, entry => entry.File)
                .Select(files => files.Count() == parts.Length ? files.Key : $"{files.First()}{(files.Count() > 1 ? $" and {files.Count() - 1} more" : "")}: {files.Key}")
                .Take(20),
        ];
        return new(
            parts.Sum(part => part.Report.Read),
            parts.Sum(part => part.Report.Used),
            skipped,
            [$"Files: {Words.Count(parts.Length)}", .. Merge(report => report.Notes)],
            Merge(report => report.Warnings));
    }

    private static void CheckAgreement(Part first, Part other)
    {
        string? difference =
            first.Sites.Crs.IsNone != other.Sites.Crs.IsNone ? "only one has a coordinate system. State it with --crs"
            : first.Sites.HasTime != other.Sites.HasTime ? "only one has times. Give --time none to do without"
            : first.Sites.TimeAxis != other.Sites.TimeAxis && first.Sites.HasTime ? "their times are in different units. Give --time none to do without"
            : first.Errors.IsEmpty != other.Errors.IsEmpty ? "only one has errors. Give --error none to do without"
            : ColumnNames.Loosen(first.Value?.Name ?? "") != ColumnNames.Loosen(other.Value?.Name ?? "") ? $"one has {Words.Quote(first.Value!.Name)} and the other {Words.Quote(other.Value!.Name)}"
            : first.Value?.Unit is { } unit && other.Value?.Unit is { } otherUnit && unit != otherUnit ? $"one is in {Words.Quote(unit)} and the other in {Words.Quote(otherUnit)}"
            : null;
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
        Column?[] columns = Array.ConvertAll(parts, part => part.Attributes!.Find(name));
        T[] All<T>(Func<Column?, int, T> cell) => [.. parts.SelectMany((part, i) => Enumerable.Range(0, part.Attributes!.RowCount).Select(row => cell(columns[i], row)))];
        ColumnKind[] kinds = [.. columns.OfType<Column>().Select(column => column.Kind).Distinct().Order()];
        return kinds switch
        {
            [ColumnKind.WholeNumber] => Column.OfIntegers(name, All((column, row) => column?.GetInteger(row))),
            [ColumnKind.Time] => Column.OfTimes(name, All((column, row) => column?.GetNumber(row) ?? double.NaN)),
            [ColumnKind.Number] or [ColumnKind.Number, ColumnKind.WholeNumber] => Column.OfNumbers(name, All((column, row) => column?.GetNumber(row) ?? double.NaN)),
            _ => Column.OfText(name, All((column, row) => column?.GetText(row))),
        };
    }
}
