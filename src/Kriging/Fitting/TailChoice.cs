using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>A fitted candidate with the fitter whose rows, pattern and weights its rivals must share.</summary>
internal sealed record Fitted(Fitter Fitter, Candidate Candidate)
{
    public SpatialModel Model => Candidate.Model;
}

/// <summary>Fits heavy-tailed noise, starting from a Gaussian fit, in which every real peak is still field.</summary>
internal static class TailChoice
{
    /// <summary>Gaussian noise passes this many sd in one row of a thousand. Data with no such row need no heavy tails.</summary>
    private const double Telling = 3.3;

    /// <summary>Many rows always have some such. There they must hold this share of the squared residuals, or one must be wild.</summary>
    private const double TellingShare = 0.2;

    /// <summary>A suspect's neighbours are ordinary if their squared residuals are less than this many times the usual ones.</summary>
    private const double RoughRatio = 2;

    private const double Price = 3;
    private const int MostRounds = 5;

    /// <summary>A fit starts afresh when the suspects held all but this share of the variance, since it then saw only them.</summary>
    private const double Swamped = 0.3;

    /// <summary>The fit with Student's noise; null if it is not <paramref name="required"/> and no row is suspect.</summary>
    /// <param name="gaussian">The fit with Gaussian noise.</param>
    /// <param name="start">Gives the first candidate for some scales.</param>
    /// <param name="required">True if the user asked for it.</param>
    public static Fitted? Student(Fitted gaussian, Func<DataScales, Candidate> start, bool required)
    {
        SpatialModel model = gaussian.Model;
        var data = new StandardizedData(model, gaussian.Fitter.Rows);
        Moments residuals = RowWeights.LeaveOneOut(data, gaussian.Fitter.Execution)(data.Noise);
        double[] squares = SquaredScores(residuals);
        bool IsFar(int row) => squares[row] > Telling * Telling;
        double share = squares.Where((_, row) => IsFar(row)).Sum() / squares.Sum();
        if (!required && !(share > (squares.Length > GapTest.FewestRows ? TellingShare : 0)) && !IsWild(data.Values, IsFar))
        {
            return null;
        }

        // Gross errors have inflated the nugget, or hidden in the field. The median row's residual is free of them.
        double typical = model.Variance * Quantiles.Of(residuals.Means.Select(residual => residual * residual), 0.5);
        bool rescale = gaussian.Candidate.IsFree(ParameterKind.Nugget) && model.Averaging is null && typical > 0;
        model = model with { Likelihood = Likelihood.Student, Nugget = rescale ? typical : model.Nugget };
        return Settle(gaussian.Fitter, gaussian.Candidate.With(model).Costing(Price), start, required);
    }

    /// <summary>
    /// False if the suspects of many rows only mark where the field is rough, as along an ocean front. Those places are real, and
    /// discounting them harms the map. Gross errors lie among ordinary neighbours.
    /// </summary>
    public static bool AreErrors(Fitted student)
    {
        (var data, Execution execution) = (new StandardizedData(student.Model, student.Fitter.Rows), student.Fitter.Execution);
        if (data.Values.Length <= GapTest.FewestRows || student.Candidate.FittedOn!.Weights is not { Suspects.Length: > 0 } weights
            || IsWild(data.Values, row => weights.Extras[row] > 0))
        {
            return true;
        }

        double[] squares = SquaredScores(RowWeights.LeaveOneOut(data, execution)(weights.Apply(data).Noise));
        PointSet points = data.Covariance.Points.Transform(data.Metric);
        (var tree, var search) = (new KdTree(points, points.Count, execution), new NeighborSearch());
        IEnumerable<int> beside =
            weights.Suspects.SelectMany(row => search.Nearest(tree, points[row], 6).ToArray().Where(other => other != row));
        return Quantiles.Of(beside.Select(row => squares[row]), 0.5) < RoughRatio * Quantiles.Of(squares, 0.5);
    }

    /// <summary>Weighs the rows and fits the model in turn, until the suspects stay the same.</summary>
    /// <param name="fitter">Gives the rows.</param>
    /// <param name="candidate">The first guess, with Student's noise.</param>
    /// <param name="start">Gives the first candidate for other scales; null to keep the priors.</param>
    /// <param name="required">False to give up if no row is suspect.</param>
    public static Fitted? Settle(Fitter fitter, Candidate candidate, Func<DataScales, Candidate>? start, bool required)
    {
        (Observations rows, DataScales scales, int[]? before) = (fitter.Rows, fitter.Scales, null);
        double[] values = candidate.Model.Transform.Forward(rows).Values;
        for (int round = 0; round < (rows.Count > GapTest.FewestRows ? MostRounds - 2 : MostRounds); round++)
        {
            RowWeights? weights = RowWeights.ForReadings(new StandardizedData(candidate.Model, rows), fitter.Execution);
            int[] suspects = weights?.Suspects ?? [];
            if (suspects.Length == 0 && !required)
            {
                return null;
            }

            // With many rows a few are always on the edge.
            if (before is not null && suspects.Union(before).Count() - suspects.Intersect(before).Count() <= suspects.Length / 10)
            {
                break;
            }

            double variance = DataScales.VarianceOf(
                [.. values.Where((_, row) => !(weights?.Extras[row] > 0)).DefaultIfEmpty()],
                candidate.Model.Trend.Mean);
            if (start is not null && variance > 0 && variance < Swamped * scales.Variance)
            {
                Candidate fresh = start(scales = scales with { Variance = variance });
                candidate = fresh.With(fresh.Model with { Likelihood = Likelihood.Student }) with { Price = candidate.Price };
            }

            fitter = new Fitter(rows, scales, fitter.Execution, weights);
            (candidate, before) = (fitter.Fit(candidate), suspects);
        }

        return candidate.Fit is null ? null : new Fitted(fitter, candidate);
    }

    private static double[] SquaredScores(Moments residuals) =>
        [.. residuals.Means.Zip(residuals.Variances, (residual, variance) => residual * residual / variance)];

    /// <summary>
    /// True if suspects lie beyond the other values by more than half their span. One such row spoils a map, however many are right.
    /// </summary>
    private static bool IsWild(double[] values, Func<int, bool> isSuspect) =>
        DataScales.Span(values) > 1.5 * DataScales.Span([.. values.Where((_, row) => !isSuspect(row))]);
}
