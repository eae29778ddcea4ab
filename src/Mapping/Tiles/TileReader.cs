namespace Geostat.Mapping;

/// <summary>
/// Reads a tile's observations. Few are read once and whole. Many are never all in memory: one pass counts them, one takes a
/// sample that is the same for every tile, and one takes the rows about the tile. A row's fate depends on its place and time alone.
/// </summary>
internal sealed class TileReader(JobRun run, ObservationReader observations)
{
    /// <summary>A batch gives the outline of its rows in a strip for each of this many rows.</summary>
    private const int RowsPerStrip = 1024;

    private double _share = 1;

    public bool IsSampled => _share < 1;

    /// <summary>All the rows about the tile and some of the others, once <see cref="Thin"/> has read them.</summary>
    public Observations? Held { get; private set; }

    /// <summary>
    /// All the rows, or a sample with their outline, which gives the same grid and times. Its report is that of all the rows.
    /// </summary>
    public Observations Survey()
    {
        long count = 0;
        Observations rows = Read((x, _, _, _, keep) => keep.Fill(Interlocked.Add(ref count, x.Length) <= MemoryBudget.MostRowsWhole));
        if (count > MemoryBudget.MostRowsWhole)
        {
            _share = MemoryBudget.MostRowsWhole / 4.0 / count;
            rows = Read(Sample);
            ReadReport report = rows.Report!;
            var sampled = Notice.Note("tile-sampled",
                $"The grid, any fit and the trend come from a sample of {rows.Count:N0}, which is the same for every tile.",
                    ("rows", rows.Count));
            rows = rows.With(rows.Sites, report with
            {
                Used = report.Used + report.Skipped.GetValueOrDefault(SkipReasons.Area),
                Skipped = report.Skipped.Where(reason => reason.Key != SkipReasons.Area).ToDictionary(),
                Notices = [.. report.Notices, sampled],
            });
        }

        return observations.Report(rows);
    }

    /// <summary>The rows that a tile kriges, given those of <see cref="Survey"/>.</summary>
    public TileRows Thin(SpatialModel model, Observations surveyed, TilePlace place)
    {
        Observations rows = IsSampled ? Near(run.Stage("thin", () => new Vicinity(model, surveyed, place, run.Execution))) : surveyed;
        Held = rows = IsSampled ? run.Barriers!.Screen(rows, tells: false) : rows;
        run.Summary.AddJson(json => json["observations"]!["held"] = rows.Count);
        return run.Stage("thin", () => TileRows.Choose(model, rows, IsSampled ? surveyed : null, place, run.Execution));
    }

    /// <summary>The rows about a tile, and no fewer of the far ones than the sample has.</summary>
    private Observations Near(Vicinity vicinity) => Read((x, y, times, crs, keep) =>
    {
        double[] shares = vicinity.Shares(new Sites(x.ToArray(), y.ToArray(), crs));
        for (int row = 0; row < keep.Length; row++)
        {
            keep[row] = Draw(x, y, times, row) < Math.Max(_share, shares[row]);
        }
    });

    /// <summary>A number from 0 to 1 that is fixed by a row's place and time.</summary>
    private static double Draw(ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> times, int row)
    {
        var random = new CounterRandom(0);
        ulong bits = random.Bits((long)(random.Bits(BitConverter.DoubleToInt64Bits(x[row])) + BitConverter.DoubleToUInt64Bits(y[row])));
        return random.Uniform((long)(bits + (times.IsEmpty ? 0 : BitConverter.DoubleToUInt64Bits(times[row]))));
    }

    /// <summary>Keeps the rows with the least and greatest value in each of some strips across an axis.</summary>
    private static void KeepExtremes(ReadOnlySpan<double> axis, int strips, ReadOnlySpan<double> values, Span<bool> keep)
    {
        (double first, double last) = Rows.Range(axis);
        int[] least = [.. Enumerable.Repeat(-1, strips)], greatest = [.. least];
        for (int row = 0; row < values.Length; row++)
        {
            int strip = last > first ? Math.Min(strips - 1, (int)((axis[row] - first) / (last - first) * strips)) : 0;
            least[strip] = least[strip] < 0 || values[row] < values[least[strip]] ? row : least[strip];
            greatest[strip] = greatest[strip] < 0 || values[row] > values[greatest[strip]] ? row : greatest[strip];
        }

        foreach (int row in least.Concat(greatest).Where(row => row >= 0))
        {
            keep[row] = true;
        }
    }

    private void Sample(ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> times, CoordinateSystem crs, Span<bool> keep)
    {
        for (int row = 0; row < keep.Length; row++)
        {
            keep[row] = Draw(x, y, times, row) < _share;
        }

        int strips = 2 + keep.Length / RowsPerStrip;
        KeepExtremes(x, strips, y, keep);
        KeepExtremes(y, strips, x, keep);
        KeepExtremes(times, 1, times, keep);

        // Longitudes may end in the middle of their range, on either side of the antimeridian.
        KeepExtremes(x, strips, x, keep);
    }

    private Observations Read(PositionFilter filter) => observations.ReadQuietly(observations.Options with { Filter = filter });
}
