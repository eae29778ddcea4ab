using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Observations as a model sees them, row by row: embedded, transformed, less a constant, and in units of the field's sd,
/// so that no tolerance further on depends on the user's units. Each row is also divided by its loading, which is its instrument's gain
/// times the local sd, so that all rows see one stationary field. The rows of secondary variables follow the mapped one's.
/// </summary>
internal sealed class StandardizedData
{
    /// <summary>On the given axis.</summary>
    private readonly double? _middleTime;

    /// <summary>The constant and the sd of each variable.</summary>
    private readonly double[] _offsets, _units;

    /// <summary>Of each row; null if all are 1.</summary>
    private double[]? _loadings;

    /// <param name="model">The model.</param>
    /// <param name="observations">The rows.</param>
    /// <param name="givenAxis">The axis of the user's times, if the rows have left it already.</param>
    public StandardizedData(SpatialModel model, Observations observations, TimeAxis? givenAxis = null)
    {
        ModelChecks.Check(model);
        if (observations.Count == 0)
        {
            throw new InputException("There is no observation to krige.");
        }

        RowGroups.RequireMatch(model, observations);
        (Model, Space, Variables) = (model, new ModelSpace(model), RowGroups.Variables(model, observations));
        Sites = Space.Adopt(RowGroups.Stack(model, Variables));
        GivenAxis = givenAxis ?? observations.Sites.TimeAxis;
        _middleTime = model.NeedsTime && Sites.HasTime
            ? observations.Sites.MiddleTime * (observations.Sites.TimeAxis.UnitOn(GivenAxis) ?? 1)
            : null;
        Overpasses = model.PassVariance > 0 ? new Overpasses(Space.Adopt(observations.Sites), model.OverpassGap) : null;
        int[]? passes = Overpasses?.Of(Sites);
        passes.AsSpan(passes is null ? 0 : observations.Count).Fill(-1);
        Covariance = Term.Sum(model, Space, Space.Embed(Sites), passes) with { Nugget = Floor(model) };
        Covariance = RowAreas.Apply(Covariance, model, observations, Sites, Space);
        Basis = new TrendBasis(model, Space, Sites, Notices);

        (double[] Values, double[] Errors)[] parts = [.. model.Transforms.Zip(Variables, (transform, rows) => transform.Forward(rows))];
        _offsets = [.. parts.Select((part, a) =>
            (a == 0 ? model.Trend.Mean : null) ?? (part.Values.Length > 0 ? part.Values.Average() : 0))];
        (_units, _loadings) = (Array.ConvertAll(Term.Sills(model), Math.Sqrt), Loadings(Sites));
        (Values, Noise) = (Arrays.Join([.. parts.Select(part => part.Values)]), Arrays.Join([.. parts.Select(part => part.Errors)]));
        double[] nuggets = Nuggets(model);
        (double errorFactor, int[]? groups) = (model.ErrorFactor, Sites.Groups);
        for (int row = 0; row < Values.Length; row++)
        {
            double unit = UnitOf(row);
            Values[row] = (Values[row] - OffsetOf(row)) / unit;
            Noise[row] = ((row < observations.Count ? errorFactor : 1) * Noise[row] / (unit * unit)) + nuggets[groups?[row] ?? 0];
        }
    }

    /// <summary>
    /// The rows of each variable as they were observed. They are those of <see cref="Values"/> unless rows were replaced.
    /// </summary>
    public Observations[] Variables { get; }

    public SpatialModel Model { get; }

    public ModelSpace Space { get; }

    /// <summary>The axis of the user's times.</summary>
    public TimeAxis GivenAxis { get; }

    public Sites Sites { get; private set; }

    public Overpasses? Overpasses { get; }

    /// <summary>Of the field and the overpasses' offsets, without the noise.</summary>
    public KernelSum Covariance { get; private set; }

    public TrendBasis Basis { get; }

    /// <summary>The field's sd.</summary>
    public double Unit => _units[0];

    public double Offset => _offsets[0];

    public double[] Values { get; private set; }

    /// <summary>The noise variance of each row.</summary>
    public double[] Noise { get; private set; }

    public List<Notice> Notices { get; } = [];

    public double[] Metric => Space.Metric(Model.Structures);

    /// <summary>What a model kriges of some observations: themselves, or their averages.</summary>
    public static StandardizedData Of(SpatialModel model, Observations observations)
    {
        ModelChecks.Check(model);
        return new(model, Stretches.RowsOf(model, observations), observations.Sites.TimeAxis);
    }

    /// <summary>What one standardized unit of a row is on its variable's Gaussian scale.</summary>
    public double UnitOf(int row) => _loadings is null ? _units[VariableOf(row)] : _units[VariableOf(row)] * _loadings[row];

    public double OffsetOf(int row) => _offsets[VariableOf(row)];

    public int VariableOf(int row) => Sites.Groups is { } groups ? Space.Groups[groups[row]].Variable : 0;

    /// <summary>What one standardized unit of each group is on its Gaussian scale.</summary>
    public double[] GroupUnits() => Array.ConvertAll(Space.Groups, group => _units[group.Variable] * group.Gain);

    /// <summary>The nugget of each group under this model or one like it, in these standardized units.</summary>
    public double[] Nuggets(SpatialModel model) =>
        [.. RowGroups.Of(model).Zip(GroupUnits(), (group, unit) => group.Nugget / (unit * unit))];

    /// <summary>The whole noise variance of each row on its Gaussian scale.</summary>
    public double[] NoiseVariances() => [.. Noise.Select((noise, row) => noise * UnitOf(row) * UnitOf(row))];

    /// <summary>How much of the field each of some adopted sites sees, which is the gain of its group. Null if that is 1.</summary>
    public double[]? Loadings(Sites sites) => sites.Groups is { } groups && Space.Groups.Any(group => group.Gain != 1)
        ? Array.ConvertAll(groups, group => Space.Groups[group].Gain)
        : null;

    /// <summary>What the error at each of some adopted sites is multiplied by; null if the model has no <see cref="LocalSd"/>.</summary>
    public double[]? LocalSds(Sites sites) => Model.LocalSd?.At(sites);

    /// <summary>Other rows, already standardized, with the same offset, trend columns and overpasses.</summary>
    public StandardizedData WithRows(Sites sites, double[] values, double[] noise, int[]? batches)
    {
        var other = (StandardizedData)MemberwiseClone();
        (other.Sites, other.Values, other.Noise, other._loadings) = (sites, values, noise, Loadings(sites));
        other.Covariance = Covariance with { Points = Space.Embed(sites), Batches = batches };
        return other;
    }

    /// <summary>The same rows with other working values and whole noise variances, both on the Gaussian scale.</summary>
    public StandardizedData With(double[] values, double[] noise) =>
        WithValues(values).WithNoise([.. noise.Select((variance, row) => variance / (UnitOf(row) * UnitOf(row)))]);

    /// <summary>The same rows with other working values, on the Gaussian scale.</summary>
    public StandardizedData WithValues(double[] values)
    {
        var other = (StandardizedData)MemberwiseClone();
        other.Values = [.. values.Select((value, row) => (value - OffsetOf(row)) / UnitOf(row))];
        return other;
    }

    /// <summary>The same rows with other noise, already standardized.</summary>
    public StandardizedData WithNoise(double[] noise)
    {
        var other = (StandardizedData)MemberwiseClone();
        other.Noise = noise;
        return other;
    }

    /// <summary>
    /// Takes means and variances from standardized units to the Gaussian scale, in place. Points come with their sites, for their gains
    /// and local sds. Sums have those in their weights, and come with the totals of their plain weights.
    /// </summary>
    public Moments Restore(Moments moments, Sites? sites, double[]? totals = null)
    {
        (double[] means, double[] variances) = moments;
        (double[]? loadings, double[]? local) = sites is null ? default : (Loadings(sites), LocalSds(sites));
        for (int i = 0; i < means.Length; i++)
        {
            double unit = Unit * (loadings?[i] ?? 1), spread = unit * (local?[i] ?? 1);
            means[i] = (Offset * (totals?[i] ?? 1)) + (unit * means[i]);
            variances[i] *= spread * spread;
            if (!double.IsFinite(means[i] + Math.Sqrt(variances[i])))
            {
                throw new ArithmeticException("The posterior is not finite. A rougher kernel or a larger nugget is better conditioned.");
            }
        }

        return moments;
    }

    /// <summary>The same sites at the middle of the observations' span of time, if the model needs a time.</summary>
    public Sites AtMiddleTime(Sites sites) => _middleTime is { } time ? sites.AtTime(time, GivenAxis) : sites;

    /// <summary>A user's targets in the model's system and unit of time.</summary>
    public Sites Adopt(Sites sites) => Space.Adopt(RequireSameClock(sites));

    /// <summary>Plain numbers have no known origin, so they cannot be set among dates, even if their unit is known.</summary>
    public Sites RequireSameClock(Sites sites) => Space.UsesTime && sites.HasTime && sites.TimeAxis.IsCalendar != GivenAxis.IsCalendar
        ? throw new InputException(
            "The points to predict and the observations cannot be matched in time: one has dates and the other plain numbers.")
        : sites;

    /// <summary>The variance added to the diagonal, as a share of the sill, so that rounding cannot make a pivot negative.</summary>
    public static double Floor(SpatialModel model) => model.Structures.Any(structure => structure.Kernel.Smoothness > 2.5) ? 1e-8 : 1e-10;
}
