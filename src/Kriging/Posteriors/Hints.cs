using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Tells when values look like another kind of observation than plain numbers.</summary>
internal static class Hints
{
    /// <summary>The share of rows that makes a value or a range of values common.</summary>
    private const double Common = 0.05;

    private const int FewestRows = 20;

    private static readonly string[] BearingNames = ["direction", "dir", "wdir", "wd", "bearing", "azimuth", "heading", "aspect"];

    /// <summary>True for compass bearings: by their name, or because neighbours agree far better when 359 lies next to 1.</summary>
    public static bool Wrap(Observations rows, Execution execution)
    {
        Observations sample = rows.Subset(Guard.EvenSample(rows.Count, 2000));
        double[] values = sample.Values.ToArray();
        if (rows.Count < FewestRows || !MayBeBearings(rows, values))
        {
            return false;
        }

        PointSet places = ModelSpace.Horizontally(sample.Sites);
        (var tree, var search) = (new KdTree(places, places.Count, execution), new NeighborSearch());
        double[] steps =
            [.. values.SelectMany((value, row) => search.Nearest(tree, places[row], 2).ToArray().Select(other => value - values[other]))];

        // Wrapping halves the squared steps of mere noise that fills the circle.
        bool agreeAcrossNorth = 4 * steps.Sum(step => Math.Pow(Math.IEEERemainder(step, 360), 2)) < Simd.Dot(steps, steps);
        return IsNamedLikeBearings(rows) || (agreeAcrossNorth && steps.Count(step => Math.Abs(step) > 300) >= 2 * Common * values.Length);
    }

    /// <summary>A notice for bearings, and for a fitted model one for counts or cases; else none.</summary>
    public static Notice[] For(SpatialModel model, Observations rows, (double Least, double Greatest) range)
    {
        if (model.Transform is not { Period: null, Counts: null, Bounds: null } || range.Least < 0 || rows.Count < FewestRows)
        {
            return [];
        }

        double[] sample = Array.ConvertAll(Guard.EvenSample(rows.Count, 2000), row => rows.Values.Span[row]);
        bool IsCommon(Func<double, bool> kind) => sample.Count(kind) >= Common * sample.Length;
        if (MayBeBearings(rows, sample) && (IsNamedLikeBearings(rows) || (IsCommon(value => value < 30) && IsCommon(value => value > 330))))
        {
            return [Notice.Warning(
                "looks-like-bearings",
                $"The values look like compass bearings, but are mapped as plain numbers, for which 359 is far from 1. "
                    + $"If they wrap, give `Circular` 360.")];
        }

        Wording remedy = range.Greatest == 1
            ? (Wording)$"If they say no and yes, give `Likelihood` binomial"
            : $"If they are counts, give `Likelihood` poisson";
        return model.Report is not null && range.Greatest > 0 && sample.All(double.IsInteger) && IsCommon(value => value == 0)
            ? [Notice.Note("looks-like-counts", $"The values are whole numbers with many zeros. {remedy}.")]
            : [];
    }

    private static bool MayBeBearings(Observations rows, double[] sample) =>
        rows is { Below.IsEmpty: true, Above.IsEmpty: true, Secondary.Count: 0 } && sample.Min() >= 0 && sample.Max() is > 180 and <= 360;

    private static bool IsNamedLikeBearings(Observations rows) =>
        rows.Name.ToLowerInvariant().Split(' ', '_', '-', '.', '/').Any(BearingNames.Contains);
}
