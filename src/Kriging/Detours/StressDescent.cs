using System.Numerics;
using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>Finds the coordinates of least <see cref="Stress"/>, by preconditioned L-BFGS (Nocedal and Wright, algorithm 7.4).</summary>
internal static class StressDescent
{
    private const int Remembered = 4;

    /// <summary>The stress of the whole world's coastline is then within 1% of its least, and that of a lake far nearer.</summary>
    private const int Steps = 50;

    public static Vector3[] Minimize(Stress stress, Execution execution)
    {
        Vector3[] point = stress.Start();
        int count = point.Length;
        Vector3[] gradient = new Vector3[count], direction = new Vector3[count];
        Vector3[] trial = new Vector3[count], trialGradient = new Vector3[count];
        List<(Vector3[] Move, Vector3[] Change, double Curvature)> history = [];
        Span<double> shares = stackalloc double[Remembered];
        (double value, double scale) = (stress.Evaluate(point, gradient), 1);
        for (int step = 0; step < Steps; step++)
        {
            execution.Checkpoint();
            execution.Report("barriers", (double)step / Steps);
            gradient.CopyTo(direction, 0);
            for (int k = history.Count - 1; k >= 0; k--)
            {
                shares[k] = Dot(history[k].Move, direction) / history[k].Curvature;
                Add(direction, -shares[k], history[k].Change, direction);
            }

            stress.Precondition(direction);
            Add(direction, scale - 1, direction, direction);
            for (int k = 0; k < history.Count; k++)
            {
                Add(direction, shares[k] - (Dot(history[k].Change, direction) / history[k].Curvature), history[k].Move, direction);
            }

            (double slope, double length, double reached) = (Dot(gradient, direction), 1, value);
            for (; length > 1e-4; length /= 3)
            {
                Add(point, -length, direction, trial);
                if ((reached = stress.Evaluate(trial, trialGradient)) < value - (1e-4 * length * slope))
                {
                    break;
                }
            }

            if (!(reached < value))
            {
                break;
            }

            (Vector3[] move, Vector3[] change, _) = history.Count == Remembered ? history[0] : (new Vector3[count], new Vector3[count], 0);
            history.RemoveRange(0, history.Count == Remembered ? 1 : 0);
            Add(trial, -1, point, move);
            Add(trialGradient, -1, gradient, change);

            // Near the start, which is a summit, the stress bends the wrong way. Such a step is not remembered.
            if (Dot(move, change) is > 0 and double curvature)
            {
                history.Add((move, change, curvature));
                change.CopyTo(direction, 0);
                stress.Precondition(direction);
                scale = curvature / Dot(change, direction);
            }

            (point, trial, gradient, trialGradient, value) = (trial, point, trialGradient, gradient, reached);
        }

        return point;
    }

    [MethodImpl(Simd.Hot)]
    private static double Dot(Vector3[] first, Vector3[] second)
    {
        double sum = 0;
        for (int i = 0; i < first.Length; i++)
        {
            sum += Vector3.Dot(first[i], second[i]);
        }

        return sum;
    }

    [MethodImpl(Simd.Hot)]
    private static void Add(Vector3[] first, double factor, Vector3[] second, Vector3[] sum)
    {
        for (int i = 0; i < sum.Length; i++)
        {
            sum[i] = first[i] + ((float)factor * second[i]);
        }
    }
}
