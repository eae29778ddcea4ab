using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Tells when values look like another kind of observation than their model takes them for. It never switches the kind.</summary>
internal static class Hints
{
    /// <summary>The share of rows that makes a value or a range of values common.</summary>
    private const double Common = 0.05;

    private const int FewestRows = 20;

    private static readonly string[] BearingNames = ["direction", "dir", "wdir", "wd", "bearing", "azimuth", "heading", "aspect"];

    /// <summary>A notice for bearings, and for a fitted model one for counts or cases; else none.</summary>
    public static Notice[] For(SpatialModel model, Observations rows, (double Least, double Greatest) range)
    {
        if (model.Transform is not { Period: null, Counts: null, Bounds: null } || range.Least < 0 || rows.Count < FewestRows)
        {
            return [];
        }

        double[] sample = Array.ConvertAll(Guard.EvenSample(rows.Count, 2000), row => rows.Values.Span[row]);
        bool IsCommon(Func<double, bool> kind) => sample.Count(kind) >= Common * sample.Length;
        bool named = rows.Name.ToLowerInvariant().Split(' ', '_', '-', '.', '/').Any(BearingNames.Contains);
        if (range.Greatest is > 180 and <= 360 && (named || (IsCommon(value => value < 30) && IsCommon(value => value > 330))))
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
}
