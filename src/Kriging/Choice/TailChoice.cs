using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Fits heavy-tailed noise, starting from a Gaussian fit, in which every real peak is still field.</summary>
internal static class TailChoice
{
    /// <summary>Gaussian noise passes this many sd in one row of a thousand, and such rows hold a hundredth of its squares.</summary>
    private const double Telling = 3.3;

    /// <summary>Heavy tails are worth a fit if those rows hold this share instead, or if one of them is wild.</summary>
    private const double TellingShare = 0.08;

    private const double Price = 3;
    private const int MostRounds = 4;

    /// <summary>
    /// A fit starts afresh when the suspects held all but this share of a variable's variance, since it then saw only them.
    /// </summary>
    private const double Swamped = 0.3;

    /// <summary>The fit with Student's noise; null if that is neither given nor called for.</summary>
    public static Candidate? Student(Survey survey, Candidate gaussian)
    {
        (SpatialModel model, bool required) = (gaussian.Model, survey.Spec.Likelihood == Likelihood.Student);
        if (gaussian.Fit is null
            || !(required || (survey.Spec is { Likelihood: null, OutlierLimit: null, Nugget: null } && model.Circular is null)))
        {
            return null;
        }

        var data = new StandardizedData(model, gaussian.Rows!);
        data = gaussian.FittedOn!.Weights?.Apply(data) ?? data;
        (double[] residuals, double[] variances) = RowWeights.LeaveOneOut(data, survey.Execution, gaussian.FittedOn.Pattern);
        double[] squares = [.. residuals.Zip(variances, (residual, variance) => residual * residual / variance)];
        bool IsFar(int row) => squares[row] > Telling * Telling;
        bool IsReading(int row) => !(gaussian.FittedOn.Weights?.Extras[row] > 0);
        double Span(Func<int, bool> among) => DataScales.Span([.. data.Values.Where((_, row) => IsReading(row) && among(row))]);
        if (!required && !(squares.Where((_, row) => IsFar(row)).Sum() > TellingShare * squares.Sum())
            && !(Span(_ => true) > 1.5 * Span(row => !IsFar(row))))
        {
            return null;
        }

        // Gross errors have inflated the nugget, or hidden in the field. The median row's residual is free of them.
        Candidate student = gaussian.With(model with { Likelihood = Likelihood.Student }) with { Price = gaussian.Price + Price };
        foreach ((int group, Parameter nugget) in NoiseTerm.Nuggets(model).Index().Where(one => gaussian.IsFree(one.Item)))
        {
            IEnumerable<int> own =
                Enumerable.Range(0, squares.Length).Where(row => (data.Sites.Groups?[row] ?? 0) == group && IsReading(row));
            double typical = Quantiles.Of(own.Select(row => Math.Pow(data.UnitOf(row) * residuals[row], 2)).DefaultIfEmpty(), 0.5);
            student = typical > 0 ? student.With(nugget.With!(student.Model, typical)) : student;
        }

        student = Settle(survey.Fitter, student, gaussian.Rows!, scales => survey.Start(model.Transform, scales));
        return required || student.FittedOn?.Weights?.Suspects.Length > 0 ? student : null;
    }

    /// <summary>Weighs the rows and fits the model in turn, until the suspects stay the same.</summary>
    /// <param name="fitter">Fits.</param>
    /// <param name="candidate">The first guess, with Student's noise.</param>
    /// <param name="rows">The rows.</param>
    /// <param name="start">Gives the first candidate for other scales; null to keep the priors.</param>
    public static Candidate Settle(Fitter fitter, Candidate candidate, Observations rows, Func<DataScales, Candidate>? start)
    {
        int[]? before = null;
        for (int round = 0; round < MostRounds && (round == 0 || candidate.Fit is not null); round++)
        {
            var data = new StandardizedData(candidate.Model, rows);
            if (RowWeights.Find(data, fitter.Execution, candidate.FittedOn?.Weights, candidate.FittedOn?.Pattern) is not { } weights)
            {
                return fitter.Fit(candidate, rows);
            }

            // With many rows a few are always on the edge.
            int[] suspects = weights.Suspects;
            if (before is not null && suspects.Union(before).Count() - suspects.Intersect(before).Count() <= suspects.Length / 5)
            {
                break;
            }

            double[] variances = [.. data.Variables.Select((_, a) => DataScales.VarianceOf(
                [.. Enumerable.Range(0, data.Values.Length).Where(row => data.VariableOf(row) == a && weights.Discounts[row] == 0)
                    .Select(row => data.OffsetOf(row) + (data.UnitOf(row) * data.Values[row])).DefaultIfEmpty()],
                a == 0 ? candidate.Model.Trend.Mean : null))];
            before = suspects;
            if (start is not null && variances.All(variance => variance > 0)
                && variances.Zip(candidate.Scales.Variances).Any(one => one.First < Swamped * one.Second))
            {
                Candidate fresh = start(candidate.Scales with { Variances = variances });
                (candidate, before) =
                    (fresh.With(fresh.Model with { Likelihood = Likelihood.Student }) with { Price = candidate.Price }, null);
            }

            candidate = fitter.FitWeighted(candidate, rows, weights);
        }

        return candidate;
    }
}
