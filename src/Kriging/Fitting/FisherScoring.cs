using Geostat.Factorization;
using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Kriging;

/// <summary>
/// Maximises a likelihood times its priors by Newton steps with the expected information, kept within bounds and shortened until they gain.
/// </summary>
internal sealed class FisherScoring(VecchiaLikelihood likelihood, Candidate candidate, Execution execution)
{
    private const int MostSteps = 60;

    private readonly Parameter[] _parameters = candidate.Free;

    /// <summary>
    /// Gives the best model found, and whether the gain left is below <paramref name="tolerance"/>; null if the start is not valid.
    /// </summary>
    public (Evaluation Best, bool Converged)? Maximize(double tolerance)
    {
        if (Evaluate(candidate.Model) is not { } current)
        {
            return null;
        }

        if (_parameters.Length == 0)
        {
            return (current, true);
        }

        double damping = 0, boldness = 1;
        for (int iteration = 0; iteration < MostSteps; iteration++)
        {
            double[] step = Step(current, damping, boldness);
            double slope = Simd.Dot(step, current.Gradient);
            if (slope < 2 * tolerance)
            {
                return (current, true);
            }

            Evaluation? next = Evaluate(Parameter.Move(current.Model, _parameters, step));
            if (next is null || next.Objective <= current.Objective)
            {
                (damping, boldness) = (Math.Max(0.003, 5 * damping), Math.Min(1, boldness) / 2);
                continue;
            }

            // Where the model is wrong the information misjudges the curvature. The slope left along this step tells by how much.
            double left = Simd.Dot(step, next.Gradient) / slope;
            boldness = Math.Clamp(boldness / Math.Sqrt(Math.Max(0.25, 1 - left)), 0.1, 3);
            (current, damping) = (next, damping / 8);
        }

        return (current, false);
    }

    /// <summary>The covariance of the parameters' steps. A direction that the data do not determine gets a huge variance.</summary>
    public static Matrix<double> Covariance(double[,] information) => Damped(information, 0).Inverse();

    /// <summary>Of the information.</summary>
    public static double LogDeterminant(Evaluation evaluation) =>
        evaluation.Gradient.Length == 0 ? 0 : Damped(evaluation.Information, 0).LU().U.Diagonal().Sum(pivot => Math.Log(Math.Abs(pivot)));

    private Evaluation? Evaluate(SpatialModel model) => candidate.AddPriors(likelihood.Evaluate(model, _parameters, execution));

    private static Matrix<double> Damped(double[,] information, double damping) =>
        Matrix<double>.Build.Dense(information.GetLength(0), information.GetLength(0), (p, q) =>
            p == q ? (information[p, p] * (1 + damping + 1e-9)) + 1e-8 : information[p, q]);

    /// <summary>The maximum of the quadratic model over a box, by fixing the worst offender at its wall and solving again.</summary>
    private double[] Step(Evaluation current, double damping, double boldness)
    {
        Matrix<double> curvature = Damped(current.Information, damping) / boldness;
        (double Low, double High)[] box =
            Array.ConvertAll(candidate.Priors, free => Box(free.Parameter, free.Prior, current.Model, Math.Min(1, boldness)));
        double[] step = new double[_parameters.Length];
        List<int> free =
            [.. Enumerable.Range(0, step.Length).Where(p => Math.Abs(current.Gradient[p] > 0 ? box[p].High : box[p].Low) > 1e-9)];
        while (free.Count > 0)
        {
            Vector<double> pull =
                Vector<double>.Build.DenseOfArray(current.Gradient) - (curvature * Vector<double>.Build.DenseOfArray(step));
            Vector<double> move = Matrix<double>.Build.Dense(free.Count, free.Count, (a, b) => curvature[free[a], free[b]])
                .Solve(Vector<double>.Build.Dense(free.Count, a => pull[free[a]]));

            // Going only as far as the first wall never lowers the quadratic model.
            double Wall(int a) => move[a] > 0 ? box[free[a]].High : box[free[a]].Low;
            double Room(int a) => move[a] == 0 ? 1 : (Wall(a) - step[free[a]]) / move[a];
            int first = Enumerable.Range(0, free.Count).MinBy(Room);
            double share = Math.Clamp(Room(first), 0, 1);
            for (int a = 0; a < free.Count; a++)
            {
                step[free[a]] += share * move[a];
            }

            if (share == 1)
            {
                break;
            }

            free.RemoveAt(first);
        }

        return step;
    }

    private static (double Low, double High) Box(Parameter parameter, Prior prior, SpatialModel model, double size)
    {
        (double down, double up) = parameter.Steps switch
        {
            StepKind.Linear => (0.97, 10),
            StepKind.Logarithmic => (1.5, 1.5),
            _ => (0.6, 0.6),
        };
        if (parameter.Steps == StepKind.Turn)
        {
            return (-down * size, up * size);
        }

        double low = Math.Clamp(parameter.StepTo(model, prior.Least), -down * size, 0);
        double high = Math.Clamp(parameter.StepTo(model, prior.Greatest), 0, up * size);
        return (low, high);
    }
}
