using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The columns of a trend, centred and scaled on the observations so that coordinates of any size are well conditioned. A
/// column that the earlier ones determine is left out, with a warning that names it.
/// </summary>
internal sealed class TrendBasis
{
    public const double SecondsPerYear = 365.2425 * 86400;

    private readonly List<Effect> _terms = [];
    private readonly (string Name, string[] Labels)[] _classes;

    /// <param name="model">Has the form.</param>
    /// <param name="space">The model's space.</param>
    /// <param name="sites">The observations' sites, adopted by that space.</param>
    /// <param name="notices">Receives the columns left out.</param>
    public TrendBasis(SpatialModel model, ModelSpace space, Sites sites, List<Notice> notices)
    {
        Trend trend = model.Trend;
        _classes = [.. trend.Covariates.Select(name => (name, Classes.Of(sites, name).Keys.ToArray())).Where(set => set.Item2.Length > 0)];
        List<double[]> orthonormal = [];
        var readers = Readers(trend, space).Concat(CovariateReaders(trend, sites)).Select(one => (one.Name, one.Read, Group: 0));
        foreach ((string name, Func<Sites, double[]> read, int group) in readers.Concat(GroupReaders(trend, space, sites)))
        {
            double[] column = read(sites);
            bool constant = name == Constant;
            double center = constant || trend.Mean is not null ? 0 : column.Average();
            double size = Math.Sqrt(column.Average(value => value * value));
            double scale = Math.Sqrt(column.Average(value => (value - center) * (value - center)));
            var term = new Effect(name, group, read, center, scale);
            if (scale > 1e-13 * size && IsNew(term.Standardize(column), orthonormal))
            {
                _terms.Add(term);
            }
            else
            {
                notices.Add(Notice.Warning(
                    "trend-term-left-out",
                    $"The trend's term {Words.Quote(name)} is left out: "
                        + $"over the observations it is constant or follows from the other terms."));
            }
        }
    }

    /// <summary>The name of the constant term.</summary>
    public static string Constant => "(constant)";

    public int Count => _terms.Count;

    /// <summary>The name of the term that is a source's bias.</summary>
    public static string Bias(string source) => $"bias of {source}";

    /// <summary>The columns at adopted sites.</summary>
    public double[][] Columns(Sites sites) => [.. _terms.Select(term => term.Standardize(term.Read(sites)))];

    /// <summary>
    /// For each class that occurs only among some sites, the sd of its own effect at each, in standardized units. It is one more draw
    /// from the K observed effects, so its variance about their mean is theirs times 1 + 1/K. One effect alone shows no spread, and the
    /// field's sd stands in.
    /// </summary>
    public double[][] UnseenEffects(Sites sites, double[] coefficients)
    {
        double Spread(string name, int count)
        {
            double[] effects = [.. _terms.Select((term, k) => term.Name.StartsWith($"{Classes.Unmarked(name)}: ", StringComparison.Ordinal)
                ? coefficients[k] / term.Scale
                : double.NaN).Where(double.IsFinite).Concat(new double[count]).Take(count)];
            return count == 1
                ? 1
                : Math.Sqrt(effects.Average(effect => Math.Pow(effect - effects.Average(), 2)) * (count + 1) / (count - 1));
        }

        return [..
            from set in _classes
            from unseen in Classes.Of(sites, set.Name).ExceptBy(set.Labels, one => one.Key)
            let spread = Spread(set.Name, set.Labels.Length)
            select Array.ConvertAll(unseen.Value.ToArray(), share => share * spread)];
    }

    /// <summary>
    /// A term's name, the group of rows that alone has it or 0, and what its standardized coefficient is divided by to give a slope.
    /// </summary>
    public (string Name, int Group, double Scale) Describe(int term) => (_terms[term].Name, _terms[term].Group, _terms[term].Scale);

    private static IEnumerable<(string Name, Func<Sites, double[]> Read)> Readers(Trend trend, ModelSpace space)
    {
        if (trend.Mean is null)
        {
            yield return (Constant, sites => Arrays.Filled(sites.Count, 1));
        }

        ModelSpace still = space with { HasTime = false, HasVariables = false, HasSeason = false, Detours = null };
        string[] axes = space.IsSphere ? ["towards 0°E", "towards 90°E", "towards the north pole", "z"] : ["x", "y", "z"];
        foreach (int axis in Enumerable.Range(0, trend.Linear ? still.Dimension : 0))
        {
            yield return (axes[axis], sites => still.Embed(sites).Axis(axis));
        }

        if (trend.LinearInTime)
        {
            yield return ("time", Times);
        }

        double cyclesPerUnit = (space.TimeAxis.SecondsPerUnit ?? 0) / SecondsPerYear;
        foreach (int harmonic in Enumerable.Range(1, trend.Harmonics))
        {
            yield return (
                $"season cos {harmonic}",
                sites => Array.ConvertAll(Times(sites), time => double.CosPi(2 * harmonic * cyclesPerUnit * time)));
            yield return (
                $"season sin {harmonic}",
                sites => Array.ConvertAll(Times(sites), time => double.SinPi(2 * harmonic * cyclesPerUnit * time)));
        }
    }

    /// <summary>
    /// A slope for each number, and an effect for each observed class. The constant stands for the commonest class of a set.
    /// </summary>
    private static IEnumerable<(string Name, Func<Sites, double[]> Read)> CovariateReaders(Trend trend, Sites observed)
    {
        foreach (string name in trend.Covariates)
        {
            var shares = Classes.Of(observed, name).ToDictionary(one => one.Key, one => one.Value.ToArray().Average());
            if (shares.Count == 0)
            {
                yield return (
                    name,
                    sites => sites.Covariates.TryGetValue(name, out var values) ? values.ToArray() : throw Lacks(name, sites));
                continue;
            }

            string? commonest = trend.Mean is null ? shares.MaxBy(one => one.Value).Key : null;
            foreach (string label in shares.Keys.Where(label => label != commonest))
            {
                string against = commonest is null ? "" : $" against {commonest}";
                yield return ($"{Classes.Unmarked(name)}: {label}{against}", sites => Membership(sites, name, label, shares));
            }
        }
    }

    /// <summary>How far each site is in one class. A site of a class that was not observed is a mix of those that were.</summary>
    private static double[] Membership(Sites sites, string name, string label, Dictionary<string, double> shares)
    {
        var classes = Classes.Of(sites, name);
        if (classes.Count == 0 && sites.Count > 0)
        {
            throw Lacks(Classes.Prefix + Classes.Unmarked(name), sites);
        }

        double[] column = new double[sites.Count];
        foreach ((string own, ReadOnlyMemory<double> inside) in classes.Where(one => one.Key == label || !shares.ContainsKey(one.Key)))
        {
            double weight = own == label ? 1 : shares[label];
            for (int i = 0; i < column.Length; i++)
            {
                column[i] += weight * inside.Span[i];
            }
        }

        return column;
    }

    private static InputException Lacks(string name, Sites sites)
    {
        (string kind, string quoted) = (Classes.IsMarked(name) ? "classes" : "covariate", Words.Quote(Classes.Unmarked(name)));
        return Classes.Of(sites, name).Keys.FirstOrDefault() is { } label
            ? new(
                $"The covariate {quoted} is a number at the observations, but these points have text in it, such as {Words.Quote(label)}.")
            : new($"The model's trend needs the {kind} {quoted} at every point, and these points lack it.");
    }

    /// <summary>
    /// A level for each group that has rows: the bias of a source, or the mean of a variable. A variable also has its own slopes in
    /// space and time. All these columns are zero at a target.
    /// </summary>
    private static IEnumerable<(string Name, Func<Sites, double[]> Read, int Group)> GroupReaders(Trend trend,
        ModelSpace space, Sites observed)
    {
        foreach ((int index, RowGroup group) in space.Groups.Index().Skip(1).Where(one => observed.Groups?.Contains(one.Index) == true))
        {
            double[] Inside(Sites sites) =>
                sites.Groups is null ? new double[sites.Count] : Array.ConvertAll(sites.Groups, own => own == index ? 1.0 : 0);
            yield return (group.Variable > 0 ? $"mean of {group.Name}" : Bias(group.Name), Inside, index);
            foreach ((string term, Func<Sites, double[]> read) in group.Variable > 0 ? Readers(trend with { Mean = 0 }, space) : [])
            {
                double center = read(observed).Average();
                yield return ($"{group.Name}: {term}", sites =>
                    [.. read(sites).Zip(Inside(sites), (value, own) => own * (value - center))], index);
            }
        }
    }

    private static double[] Times(Sites sites) =>
        sites.HasTime || sites.Count == 0
            ? sites.Time.ToArray()
            : throw new InputException("The model's trend changes with time, but the points have no time.");

    /// <summary>One step of Gram–Schmidt, on a column of mean square 1.</summary>
    private static bool IsNew(double[] column, List<double[]> orthonormal)
    {
        foreach (double[] earlier in orthonormal)
        {
            double shared = Simd.Dot(column, earlier);
            for (int i = 0; i < column.Length; i++)
            {
                column[i] -= shared * earlier[i];
            }
        }

        double length = Math.Sqrt(Simd.Dot(column, column));
        if (length < 1e-5 * Math.Sqrt(column.Length))
        {
            return false;
        }

        orthonormal.Add(Array.ConvertAll(column, value => value / length));
        return true;
    }

    private sealed record Effect(string Name, int Group, Func<Sites, double[]> Read, double Center, double Scale)
    {
        /// <summary>Works in place.</summary>
        public double[] Standardize(double[] column)
        {
            for (int i = 0; i < column.Length; i++)
            {
                column[i] = (column[i] - Center) / Scale;
            }

            return column;
        }
    }
}
