using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>The chance that a target ends on the wrong side of a threshold, when its side is judged by the median.</summary>
/// <remarks>
/// Let the threshold lie z sd from a target's mean, and let the readings explain the share sin² θ of its variance. The chance is then
/// 2 T(z, cot θ) with Owen's T function, which is the integral of exp(−z² / (2 sin² φ)) / π over φ from θ to a right angle.
/// </remarks>
/// <param name="present">The latent variances now.</param>
/// <param name="scores">Each target's z, of either sign.</param>
internal sealed class ThresholdLoss(double[] present, double[] scores) : Loss
{
    /// <summary>Beyond this z the chance is under one in a billion.</summary>
    private const double FarScore = 6;

    private const int ScoreSteps = 384, ShareSteps = 128;

    /// <summary>By z, then by sin θ / (sin θ + cos θ), in which the chance is nearly straight at both ends.</summary>
    private static readonly float[][] Table = [.. Enumerable.Range(0, ScoreSteps + 1).Select(step => Row(step * FarScore / ScoreSteps))];

    public override bool IsLinear => false;

    [MethodImpl(Simd.Hot)]
    public override double At(int target, double variance)
    {
        double down = Math.Abs(scores[target]) * (ScoreSteps / FarScore);
        if (!(down < ScoreSteps && variance > 0))
        {
            return 0;
        }

        double explained = Math.Sqrt(double.MaxNative(0, present[target] - variance));
        double across = ShareSteps * explained / (explained + Math.Sqrt(variance));
        (int row, int column) = ((int)down, Math.Min((int)across, ShareSteps - 1));
        (float[] upper, float[] lower) = (Table[row], Table[row + 1]);
        return double.Lerp(
            double.Lerp(upper[column], upper[column + 1], across - column),
            double.Lerp(lower[column], lower[column + 1], across - column),
            down - row);
    }

    private static float[] Row(double score)
    {
        static double Angle(int step) => Math.Atan2(step, ShareSteps - step);
        float[] row = new float[ShareSteps + 1];
        double sum = 0;
        for (int step = ShareSteps - 1; step >= 0; step--)
        {
            (double from, double to) = (Angle(step), Angle(step + 1));
            double ratio = score / Math.Sin((from + to) / 2);
            sum += (to - from) * Math.Exp(-ratio * ratio / 2) / Math.PI;
            row[step] = (float)sum;
        }

        return row;
    }
}
