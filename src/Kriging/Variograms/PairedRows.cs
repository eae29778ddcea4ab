using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The rows whose pairs make one variogram: of one variable, or of two.</summary>
/// <param name="Sites">In the system in which distance is measured, and on the observations' time axis.</param>
/// <param name="Values">Transformed and less their trend, if there is a model.</param>
internal sealed record PairedRows(Sites Sites, double[] Values)
{
    /// <summary>With fewer shared sites than this, two variables get a pseudo cross-variogram.</summary>
    private const int FewestShared = 30;

    /// <summary>
    /// A pair's difference in <see cref="Values"/> is multiplied by its difference in these: the same, or a second variable's.
    /// </summary>
    public double[] Partners { get; private init; } = Values;

    /// <summary>Only a row before this one and a row from it on make a pair. With zero, any two do.</summary>
    public int Split { get; private init; }

    /// <summary>
    /// The model whose semivariance the pairs are expected to have, less <see cref="Constant"/>. Its sills may be negative.
    /// </summary>
    public SpatialModel? Model { get; private init; }

    /// <summary>What is expected of every pair besides, such as its rows' own errors.</summary>
    public double Constant { get; private init; }

    /// <summary>The rows of each variable, the mapped one first.</summary>
    public static PairedRows[] OfEach(Observations observations, VariogramOptions options)
    {
        if (options.Model is not { } model)
        {
            CoordinateSystem crs = new ModelSpec { Metric = options.Metric }.MeasuringSystem(observations.Sites);
            return [.. observations.Secondary.Prepend(observations).Select(one =>
                new PairedRows(Placed(RowGroups.Beside(observations.Sites, one).To(crs), observations.Sites), one.Values.ToArray()))];
        }

        // A model of one variable is set beside that one alone.
        observations = model.Joint is null ? observations.WithSecondary([]) : observations;
        var data = new StandardizedData(model, observations);
        double[][] columns = data.Basis.Columns(data.Sites);
        double[] coefficients = new TrendEstimate(TrendEstimate.Gram([.. columns, data.Values])).Coefficients;
        Family? counts = model.Transform.Counts is null ? null : Family.Of(model.Transform, observations);
        double Noise(int row, double sill) =>
            (sill * data.Noise[row]) + (data.VariableOf(row) == 0 ? counts?.FirstNoise(row, sill) ?? 0 : 0);
        int start = 0;
        return [.. RowGroups.Variables(model, observations).Select((one, a) =>
        {
            int[] rows = Arrays.Indices(one.Count, start);
            start += rows.Length;
            double sill = model.Joint is null ? model.Variance : Coregionalization.Sill(model, a, a);
            double[] residuals =
                Array.ConvertAll(rows, row => Math.Sqrt(sill) * (data.Values[row] - Solution.Along(coefficients, columns, row)));
            return new PairedRows(Placed(RowGroups.Beside(observations.Sites, one).To(model.Crs), observations.Sites), residuals)
            {
                Model = Between(model, a, a, 1),
                Constant = rows.Length == 0
                    ? 0
                    : rows.Average(row => Noise(row, sill)) - data.Space.Groups.First(group => group.Variable == a).Nugget,
            };
        })];
    }

    /// <summary>
    /// The rows of two variables. At shared sites they give the cross-variogram, half the mean product of the two differences. Variables
    /// that are not measured together give the pseudo cross-variogram: half the mean squared difference between one variable here and
    /// the other there, each in its own sds.
    /// </summary>
    public static PairedRows Cross(PairedRows[] variables, int a, int b, SpatialModel? model)
    {
        (PairedRows first, PairedRows second) = (variables[a], variables[b]);
        var space = new ModelSpace(first.Sites.Crs, first.Sites.HasZ, first.Sites.HasTime, first.Sites.TimeAxis);
        var others = new DistinctPoints(space.Embed(second.Sites), null);
        (int[] found, int[] firsts) = (others.Find(space.Embed(first.Sites), null, Execution.Default.Serial), others.Firsts);
        int[] shared = [.. Enumerable.Range(0, found.Length).Where(row => found[row] >= 0)];
        if (shared.Length >= Math.Min(FewestShared, Math.Min(found.Length, firsts.Length)))
        {
            return new PairedRows(first.Sites.Subset(shared), first.Values.Take(shared))
            {
                Partners = Array.ConvertAll(shared, row => second.Values[firsts[found[row]]]),
                Model = model is null ? null : Between(model, a, b, 1),
            };
        }

        Observations[] both = [new(first.Sites, first.Values), new(second.Sites, second.Values)];
        double[] scales = [1 / first.Sd, 1 / second.Sd];
        IEnumerable<double> InSds(PairedRows rows, double mean, double scale) => rows.Values.Select(value => (value - mean) * scale);
        SpatialModel? cross = model is null ? null : Between(model, a, b, scales[0] * scales[1]);
        return new PairedRows(RowGroups.Stack(both),
            [.. InSds(first, first.Values.Average(), scales[0]), .. InSds(second, second.Values.Average(), scales[1])])
        {
            Split = found.Length,
            Model = cross,
            Constant = cross is null ? 0 : ((first.ExpectedShare + second.ExpectedShare) / 2) - cross.Variance - cross.Nugget,
        };
    }

    private double Sd => DataScales.VarianceOf(Values, null) is > 0 and double variance ? Math.Sqrt(variance) : 1;

    /// <summary>The variance of a row under the model, over that of the values.</summary>
    private double ExpectedShare => (Model!.Variance + Model.Nugget + Constant) / (Sd * Sd);

    /// <summary>Without covariates, and with a height and a time only if the mapped variable has them.</summary>
    private static Sites Placed(Sites sites, Sites mapped) => new(sites.X, sites.Y, sites.Crs)
    {
        Z = mapped.HasZ ? sites.Z : null,
        Time = mapped.HasTime ? sites.Time : null,
        TimeAxis = mapped.TimeAxis,
    };

    private static SpatialModel Between(SpatialModel model, int a, int b, double factor) => model.Joint is null ? model : model with
    {
        Structures = [.. model.Structures.Select(one => one with { Variance = factor * one.Cross!.Whole(one.Variance)[a][b] })],
        Nugget = factor * model.Joint.Nugget.Whole(model.Nugget)[a][b],
    };
}
