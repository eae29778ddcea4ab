using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>
/// Reads a tile's observations. Few are read once and whole. Many are never all in memory: one pass counts them, one takes a
/// sample that is the same for every tile, and one takes the rows about the tile. A row's fate depends on its place and time alone.
/// </summary>
internal sealed class TileReader(CommandContext context, ObservationOptions observations, ReadOptions options)
{
    /// <summary>A batch gives the outline of its rows in a strip for each of this many rows.</summary>
    private const int RowsPerStrip = 1024;

    private double _share = 1;

    /// <summary>The most rows that are read whole, in place of the usual number, for tests.</summary>
    public static AsyncLocal<int?> Limit { get; } = new();

    public bool IsSampled => _share < 1;

    public static int MostWhole => Limit.Value ?? 2_000_000;

    /// <summary>All the rows, or a sample with their outline, which gives the same grid and times. Its report is that of all the rows.</summary>
    public Observations Survey()
    {
        long count = 0;
        Observations rows = Read((x, _, _, _, keep) => keep.Fill(Interlocked.Add(ref count, x.Length) <= MostWhole));
        if (count > MostWhole)
        {
            _share = MostWhole / 4.0 / count;
            rows = Read(Sample);
            ReadReport report = rows.Report!;
            rows = rows.With(rows.Sites, report with
            {
                Used = report.Used + report.Skipped.GetValueOrDefault(SkipReasons.Area),
                Skipped = report.Skipped.Where(reason => reason.Key != SkipReasons.Area).ToDictionary(),
                Notes = [.. report.Notes, $"The grid, any fit and the trend come from a sample of {Words.Count(rows.Count)}, which is the same for every tile."],
            });
        }

        ObservationOptions.Report(context, rows.Report!);
        return rows;
    }

    /// <summary>The rows that a tile kriges, given those of <see cref="Survey"/>.</summary>
    public TileRows Thin(SpatialModel model, Observations surveyed, TilePlace place)
    {
        T Timed<T>(Func<T> step)
        {
            using IDisposable stage = context.Stage("thin");
            return step();
        }

        Observations rows = IsSampled ? Near(Timed(() => new Vicinity(model, surveyed, place, context.Execution))) : surveyed;
        context.Summary.AddJson(json => json["observations"]!["held"] = rows.Count);
        return Timed(() => TileRows.Choose(model, rows, IsSampled ? surveyed : null, place, context.Execution));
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

    private Observations Read(PositionFilter filter) => observations.ReadOthers(context, observations.Inputs(context), options with { Filter = filter });
}
