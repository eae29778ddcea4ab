using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Kriging;

/// <summary>The report of a fit to several variables: in their own units, with how each goes with the mapped one.</summary>
internal static class JointReport
{
    /// <summary>A correlation counts when it is this many standard errors from zero, and large enough to change a map.</summary>
    private const double Significant = 2, Useful = 0.1;

    /// <param name="fitted">The last fit, to variables of variance 1.</param>
    /// <param name="rows">Its rows.</param>
    /// <param name="variables">All the observations of each variable, in the model's system.</param>
    /// <param name="transforms">Their transforms.</param>
    /// <param name="sds">The sds of their transformed values.</param>
    /// <param name="choices">What was chosen.</param>
    public static FitReport Of(
        Candidate fitted, Observations rows, Observations[] variables, ValueTransform[] transforms, double[] sds, List<string> choices)
    {
        FitReport report = FitReporting.Report(fitted.Model, fitted, choices, []).Report!;
        Matrix<double> covariance = FisherScoring.Covariance(fitted.Fit!.Information);
        Estimate Measure(string name, Func<SpatialModel, double> quantity)
        {
            var slopes = Vector<double>.Build.DenseOfEnumerable(
                fitted.Free.Select(free => LabelParameters.Slope(fitted.Model, free, at => [quantity(at)])[0]));
            return new Estimate(name, quantity(fitted.Model), Math.Sqrt(slopes * covariance * slopes));
        }

        List<Estimate> estimates = [.. report.Estimates.Select(one => InUnits(one, sds[0]))];
        List<Notice> notices = [.. report.Notices];
        for (int a = 1; a < variables.Length; a++)
        {
            string name = variables[a].Name;
            Estimate whole = Measure($"correlation with {name}", at => Correlation(at, a, Coregionalization.Sill(at, 0, a)));
            estimates.Add(Measure($"variance of {name}", at => sds[a] * sds[a] * Coregionalization.Sill(at, a, a)));
            estimates.Add(Measure($"nugget of {name}", at => sds[a] * sds[a] * at.Joint!.Nugget.Rows[a - 1][a]));
            estimates.Add(whole);

            // Variables may go together on one scale and against each other on another.
            IEnumerable<Estimate> byScale = Coregionalization.Matrices(fitted.Model)
                .Select((_, k) => Measure("", at => Correlation(at, a, Coregionalization.Matrices(at)[k][0][a])));
            bool helps = byScale.Append(whole).Any(one => Math.Abs(one.Value) > Math.Max(Useful, Significant * one.StandardError));
            notices.AddRange(Doubts(variables[0].Sites, variables[a], whole, helps));
        }

        // The rows are a sample, so each variable's Jacobian is taken in its share.
        double[] labels = RowLabels.Of(rows.Sites).ToArray();
        double jacobian = variables.Select((one, a) =>
            labels.Count(label => label == a) * ((transforms[a].LogJacobian(one.Values.ToArray()) / one.Count) - Math.Log(sds[a]))).Sum();
        return report with { LogLikelihood = report.LogLikelihood + jacobian, Estimates = estimates, Notices = notices };
    }

    private static double Correlation(SpatialModel model, int variable, double sill) =>
        sill / Math.Sqrt(model.Variance * Coregionalization.Sill(model, variable, variable));

    private static Estimate InUnits(Estimate estimate, double sd)
    {
        double factor = estimate.Name.Split(' ')[0] switch
        {
            "variance" or "nugget" => sd * sd,
            "slope" => sd,
            _ => 1,
        };
        return estimate with { Value = factor * estimate.Value, StandardError = factor * estimate.StandardError };
    }

    private static Notice[] Doubts(Sites mapped, Observations variable, Estimate correlation, bool helps)
    {
        static bool Apart(ReadOnlySpan<double> first, ReadOnlySpan<double> second) =>
            !first.IsEmpty && (Rows.Range(first).Max < Rows.Range(second).Min || Rows.Range(second).Max < Rows.Range(first).Min);
        (PointSet own, PointSet other) = (ModelSpace.Horizontally(mapped), ModelSpace.Horizontally(variable.Sites));
        bool inPlace = Enumerable.Range(0, own.Dimension).Any(axis => Apart(own.Axis(axis), other.Axis(axis)));
        string name = Words.Quote(variable.Name);
        if (inPlace || (!helps && Apart(mapped.Time.Span, variable.Sites.Time.Span)))
        {
            return [Notice.Warning(
                "variable-apart",
                $"The variable {name} does not overlap the mapped one in {(inPlace ? "space" : "time")}, so little shows how "
                + $"the two go together. Check its coordinates, or leave it out of `With`.")];
        }

        return helps ? [] : [Notice.Warning(
            "variable-uncorrelated",
            $"The variable {name} shows no correlation with the mapped one ({correlation.Value:F2} ± "
                + $"{correlation.StandardError:F2}), so it adds "
            + $"little to the map. Leave it out of `With`.",
            ("correlation", correlation.Value))];
    }
}
