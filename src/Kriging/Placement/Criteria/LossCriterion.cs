using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// The fall in the targets' mean <see cref="Loss"/>. This class has no cheap score: it scores a candidate by its last true gain,
/// which suits a choice among few.
/// </summary>
internal class LossCriterion(Study study, Design design) : Criterion
{
    /// <summary>A target whose variance a reading changes by less than this share gains nothing to speak of.</summary>
    private const double Negligible = 1e-5;

    private double[]? _lastGains;

    public override int Rounds => int.MaxValue;

    /// <summary>Under a linear loss a gain hardly ever grows as sensors are added.</summary>
    public override bool ScoresAreBounds => study.Aim.IsLinear;

    protected Study Study => study;

    protected Design Design => design;

    public override void Score(double[] scores) =>
        (_lastGains ??= Arrays.Filled(scores.Length, double.PositiveInfinity)).CopyTo(scores, 0);

    /// <summary>A reading with covariance c and variance r takes c² / r from a target's variance.</summary>
    [MethodImpl(Simd.Hot)]
    public override void Evaluate(int[] candidates, double[] gains)
    {
        (Panel columns, double[] variances, int[] rows) = (design.Covariance.Columns, design.Covariance.Diagonal, design.TargetRows);
        (Loss loss, double[] weights) = (study.Aim, study.Targets.Weights);
        double[] precisions = Array.ConvertAll(candidates, candidate => 1 / design.ReadingVariance(candidate));
        Array.Clear(gains);
        for (int target = 0; target < rows.Length; target++)
        {
            double variance = variances[rows[target]], least = loss.IsLinear ? 0 : Negligible * variance, before = double.NaN;
            for (int lane = 0; lane < precisions.Length; lane++)
            {
                double covariance = columns[rows[target], lane], fall = covariance * covariance * precisions[lane];
                if (fall > least)
                {
                    before = double.IsNaN(before) ? loss.At(target, variance) : before;
                    gains[lane] += weights[target] * (before - loss.At(target, double.MaxNative(0, variance - fall)));
                }
            }
        }

        for (int lane = 0; lane < candidates.Length && _lastGains is not null; lane++)
        {
            _lastGains[candidates[lane]] = gains[lane];
        }
    }

    public override bool IsGoodEnough(double merit, double first, Func<double> best) => ScoresAreBounds && merit >= best();
}
