using Geostat.Factorization;
using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Kriging;

/// <summary>
/// Turns the doubt about a fit to few rows into a mixture of a few models. Each candidate that the judge kept gets an importance
/// sample of its parameters, drawn about its best fit. The sample is then halved, heaviest part first, and each part's mean is a member.
/// </summary>
internal static class Doubt
{
    /// <summary>Members times rows. Doubt shrinks as rows grow, and each member costs a map.</summary>
    private const int MemberRows = 600, FewestMembers = 3, MostMembers = 10;

    private const int DrawsPerMember = 8;

    /// <summary>Draws are a little wider than the curvature says, because the posterior has the heavier tails.</summary>
    private const double Widening = 1.2;

    /// <param name="rivals">Fitted candidates with their weights, the best first.</param>
    /// <param name="execution">Where to run.</param>
    public static (double Weight, SpatialModel Model)[] Members((double Weight, Candidate Fit)[] rivals, Execution execution)
    {
        int members = Math.Clamp(MemberRows / rivals[0].Fit.FittedOn!.Pattern.Order.Length, FewestMembers, MostMembers);
        Draw[] Draws((double Weight, Candidate Fit) rival) =>
            rival.Fit is { IsDoubtful: true, Priors.Length: > 0 }
            && Sample(rival.Fit, rival.Weight, (int)Math.Ceiling(DrawsPerMember * members * Math.Sqrt(rival.Weight) / 2),
            execution) is [_, ..] draws
                ? draws
                : [new Draw(rival.Fit, new double[rival.Fit.Priors.Length], rival.Weight)];
        List<Draw[]> parts = [.. rivals.Select(Draws)];
        while (parts.Count < members && parts.Where(part => part.Length > 1).MaxBy(Weight) is { } heaviest)
        {
            parts.Remove(heaviest);
            parts.AddRange(Halve(heaviest));
        }

        // The best candidate's parts come first, so that the mixture's leading scale is the model's own.
        return [.. parts.OrderBy(part => !ReferenceEquals(part[0].Rival, rivals[0].Fit))
            .ThenByDescending(Weight).Select(part => (Weight(part), Mean(part)))];
    }

    private static double Weight(Draw[] part) => part.Sum(draw => draw.Weight);

    /// <summary>Pairs of opposite draws, whose weights add up to the rival's.</summary>
    private static Draw[] Sample(Candidate rival, double weight, int pairs, Execution execution)
    {
        // The members of a mixture share their rows, and so the errors of their stretches.
        Parameter[] free = rival.Free;
        double[,] information = (double[,])rival.Fit!.Information.Clone();
        int shared = Array.IndexOf(free, new NoiseTerm().Scarcity);
        if (shared >= 0)
        {
            information[shared, shared] = 1e12;
        }

        Matrix<double> covariance = FisherScoring.Covariance(information);
        Matrix<double> root = ((covariance + covariance.Transpose()) / 2).Cholesky().Factor;
        var draws = new Draw[2 * pairs];
        execution.For(draws.Length, (k, _) =>
        {
            var random = new CounterRandom(k / 2);
            int sign = k % 2 == 0 ? 1 : -1;
            Vector<double> scores = Vector<double>.Build.Dense(free.Length, p => sign * random.Normal(p));
            double[] steps = (Widening * root * scores).ToArray();
            SpatialModel model = Parameter.MoveInLogs(rival.Model, free, steps);
            bool allowed = rival.Priors.All(prior => prior.Parameter.Steps == StepKind.Turn || prior.Parameter == new NoiseTerm().Scarcity
                || (prior.Parameter.Value(model) >= prior.Prior.Least && prior.Parameter.Value(model) <= prior.Prior.Greatest));
            Evaluation? at = allowed ? rival.AddPriors(rival.FittedOn!.Evaluate(model, [], execution.Serial)) : null;
            draws[k] = new Draw(rival, steps, at is null ? 0 : Math.Exp(at.Objective - rival.Fit!.Objective + (scores * scores / 2)));
        });

        // Truncation keeps one lucky draw from taking over (Ionides 2008).
        double greatest = Weight(draws) / Math.Sqrt(draws.Length);
        draws =
        [
            .. draws.Where(draw => draw.Weight > 1e-4 * greatest).Select(draw => draw with { Weight = Math.Min(draw.Weight, greatest) }),
        ];
        double total = Weight(draws);
        return Array.ConvertAll(draws, draw => draw with { Weight = draw.Weight * weight / total });
    }

    /// <summary>Splits at the mean of the parameter that varies most.</summary>
    private static Draw[][] Halve(Draw[] part)
    {
        double Average(Func<double[], double> of) => part.Sum(draw => draw.Weight * of(draw.Steps)) / Weight(part);
        double Spread(int p) => Average(steps => steps[p] * steps[p]) - Math.Pow(Average(steps => steps[p]), 2);
        int widest = Enumerable.Range(0, part[0].Steps.Length).MaxBy(Spread);
        (Draw[] sorted, double middle) = ([.. part.OrderBy(draw => draw.Steps[widest])], Average(steps => steps[widest]));
        int cut = Math.Clamp(sorted.Count(draw => draw.Steps[widest] < middle), 1, part.Length - 1);
        return [sorted[..cut], sorted[cut..]];
    }

    /// <summary>Positive parameters are averaged as they are, not in logarithms, so that a part keeps its mean variance.</summary>
    private static SpatialModel Mean(Draw[] part)
    {
        Parameter[] free = part[0].Rival.Free;
        double Average(Func<double, double> of, int p) => part.Sum(draw => draw.Weight * of(draw.Steps[p])) / Weight(part);
        double[] steps =
            [.. free.Select((parameter, p) =>
                parameter.Steps >= StepKind.Shape ? Average(step => step, p) : Math.Log(Average(Math.Exp, p)))];
        return Parameter.MoveInLogs(part[0].Rival.Model, free, steps) with { Averaging = part[0].Rival.Model.Averaging };
    }

    private sealed record Draw(Candidate Rival, double[] Steps, double Weight);
}
