using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>What a validation may know of the secondary variables at the sites that it holds out.</summary>
internal static class HeldOutSites
{
    /// <summary>
    /// The training rows without the secondary rows at the held-out sites. A place that has no training row left is hidden at all times.
    /// </summary>
    /// <param name="training">The rows that are kept.</param>
    /// <param name="sites">The held-out sites. Those of the training rows may be among them, and are passed over.</param>
    public static Observations Hide(Observations training, Sites sites)
    {
        Site[] Of(Sites others) =>
            Keys(RowGroups.Beside(training.Sites, new Observations(others, new double[others.Count])), training.Sites);
        HashSet<Site> kept = [.. Of(training.Sites)], held = [.. Of(sites).Where(site => !kept.Contains(site))];
        HashSet<Site> places = [.. held.Select(site => site.Place).Except(kept.Select(site => site.Place))];
        return training.WithSecondary([.. training.Secondary.Select(variable => variable.Subset([..
            Of(variable.Sites)
                .Index()
                .Where(row => !held.Contains(row.Item) && !places.Contains(row.Item.Place))
                .Select(row => row.Index)]))]);
    }

    /// <summary>The training rows with the test's secondary rows too, at the sites where the variable is not known already.</summary>
    public static Observations Show(Observations training, Observations test) => training.WithSecondary([..
        training.Secondary.Select(own =>
            test.Secondary.FirstOrDefault(other => other.Name == own.Name) is { } more ? Join(own, more) : own)]);

    private static Observations Join(Observations own, Observations more)
    {
        (Sites first, Sites second) = (own.Sites, RowGroups.Beside(own.Sites, more));
        HashSet<Site> known = [.. Keys(first, first)];
        int[] added = [.. Keys(second, first).Index().Where(row => !known.Contains(row.Item)).Select(row => row.Index)];
        double[] Both(ReadOnlyMemory<double> a, ReadOnlyMemory<double> b) => a.IsEmpty ? [] : [.. a.Span, .. Rows.Gather(b.Span, added)];
        static ReadOnlyMemory<double> Errors(Observations rows) => rows.Errors.IsEmpty ? new double[rows.Count] : rows.Errors;
        var sites = new Sites(Both(first.X, second.X), Both(first.Y, second.Y), first.Crs)
        {
            Z = Both(first.Z, second.Z),
            Time = Both(first.Time, second.Time),
            TimeAxis = first.TimeAxis,
        };
        return new Observations(sites, Both(own.Values, more.Values))
        {
            Errors = Both(Errors(own), Errors(more)),
            Name = own.Name,
            Unit = own.Unit,
        };
    }

    /// <summary>With a height and a time only if <paramref name="like"/> has them.</summary>
    private static Site[] Keys(Sites sites, Sites like) => [.. Enumerable.Range(0, sites.Count).Select(row =>
        new Site(sites.X.Span[row], sites.Y.Span[row], like.HasZ ? sites.Z.Span[row] : 0, like.HasTime ? sites.Time.Span[row] : 0))];

    private readonly record struct Site(double X, double Y, double Z, double Time)
    {
        public Site Place => this with { Time = 0 };
    }
}
