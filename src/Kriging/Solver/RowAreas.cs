using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Decides whether a model takes rows as means over their footprints, and with how many points.</summary>
internal static class RowAreas
{
    /// <summary>The points along a side: enough where footprints are no wider than the range, and the most that are ever used.</summary>
    public const int LeastSide = 4, MostSide = 8;

    /// <summary>Up to this many points in all cost little, so few rows each get more.</summary>
    private const double CheapPoints = 6400;

    /// <summary>
    /// Areas matter when the field varies within one by more than this share of a row's noise, and of the sill. Below the first, taking
    /// them as points changes an sd by a few percent.
    /// </summary>
    private const double ShareOfNoise = 0.25, ShareOfSill = 1e-3;

    /// <summary>Whether the rows of any variable have footprints that matter under a model.</summary>
    public static bool Matter(SpatialModel model, Observations rows) =>
        model.Averaging is null && rows.Secondary.Prepend(rows).Any(variable => variable.Footprints is { } own
            && (own.AreRequired || !ReferenceEquals(variable, rows) || ExceedsTheNoise(model, rows, own.UsualSize(model.Crs))));

    /// <summary>The rows as weighted means of points; null if they are taken as points.</summary>
    /// <param name="model">The model.</param>
    /// <param name="rows">The rows, with any other variables.</param>
    /// <param name="sites">The sites of all those variables in turn.</param>
    public static Support? Of(SpatialModel model, Observations rows, Sites sites)
    {
        if (!Matter(model, rows))
        {
            return null;
        }

        Observations[] variables = [rows, .. sites.Count > rows.Count ? rows.Secondary : []];
        Footprints? all = variables.Length == 1
            ? rows.Footprints
            : FootprintShapes.Join([.. variables.Select(one => (one.Footprints, one.Count))],
                variables.First(one => one.Footprints is not null).Footprints!.Crs);
        if (all is null)
        {
            return null;
        }

        double needed = 2 * all.UsualSize(model.Crs) / model.Structures.MaxBy(structure => structure.Variance)!.Range;
        int side = (int)Math.Clamp(Math.Max(Math.Ceiling(needed), Math.Sqrt(CheapPoints / sites.Count)), LeastSide, MostSide);
        return FootprintPoints.Fill(all, sites, all.Side ?? side);
    }

    /// <summary>The covariance of rows, with their areas in place of their points where those matter.</summary>
    public static KernelSum Apply(KernelSum atPoints, SpatialModel model, Observations rows, Sites sites, ModelSpace space)
    {
        if (Of(model, rows, sites) is not { } means)
        {
            return atPoints;
        }

        var areas = new AreaNodes(space.Embed(means.Points), means.Starts!, means.Weights!);
        return atPoints with { Points = areas.Anchors, Areas = areas };
    }

    /// <summary>
    /// Means over areas look smoother than the field is, so this goes by the exponential kernel, under which the variance within a square
    /// is about half its side in ranges.
    /// </summary>
    private static bool ExceedsTheNoise(SpatialModel model, Observations rows, double size)
    {
        double within = model.Structures.Sum(structure => structure.Variance * Math.Min(1, size / structure.Range / 2));
        double error = rows.Errors.IsEmpty ? 0 : Quantiles.Of(model.Transform.ErrorVariances(rows), 0.5);
        return within > Math.Max(ShareOfNoise * (model.Nugget + error), ShareOfSill * model.Variance);
    }
}
