using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The one loop that turns rows of any family into Gaussian working rows. In each round every row is set beside what all the others say of
/// it, and gets the value and the noise that move its latent value as its true likelihood does.
/// </summary>
/// <remarks>
/// For counts and censored rows that is expectation propagation (Minka 2001), which matches the mean and the variance. Unlike Laplace's
/// method it stays true for binary and heavily censored rows. Heavy tails are not log-concave, and matching both need not settle, so they
/// match the mean alone. Their noise lies between the field and the family, so a censored row can be a suspect too.
/// </remarks>
internal sealed class Propagation
{
    private const int MostRounds = 100;

    /// <summary>A bad row makes its neighbours look bad too; they are cleared once it has lost its weight.</summary>
    private const int LimitRounds = 4, LeastTailRounds = 3, MostTailRounds = 10;

    /// <summary>The tails have settled when no row's predictive variance changes by more than this share.</summary>
    private const double TailTolerance = 0.1;

    /// <summary>
    /// A row is suspect when its working noise is more than the field's variance there plus this many times its own noise.
    /// </summary>
    private const double SuspectFactor = 4;

    /// <summary>
    /// The rounds end when no latent mean or sd is off by more than this share of that sd, but for one straggler in so many.
    /// </summary>
    private const double Tolerance = 0.03, RowsPerStraggler = 1000;

    /// <summary>Neighbours that all move at once overshoot, so each goes only this share of the way, and less after a setback.</summary>
    private const double FirstStep = 0.85, LeastStep = 0.2;

    /// <summary>A row that says next to nothing gets at most this many times the variance of its latent value as noise.</summary>
    private const double GreatestNoise = 1e5;

    /// <summary>
    /// What the others say of a row is its posterior with its own part divided out. Where that part is nearly all, the quotient would
    /// magnify the factor's error, and hardly matters. So it counts as at most this share.
    /// </summary>
    private const double GreatestOwnShare = 0.95;

    /// <summary>
    /// A row's working value and noise change little with what the others are thought to say of it, so a thin factor will do.
    /// </summary>
    private static readonly KrigingOptions Effort = new() { Neighbors = 12 };

    private readonly StandardizedData _data;
    private readonly Execution _execution;

    /// <summary>The family of each variable, or null, and its first row.</summary>
    private readonly (Family? Family, int First)[] _families;

    private readonly RowWeights? _start;
    private RowPattern? _pattern;
    private RowWeights _weights = null!;
    private LeaveOneOutResiduals? _residuals;
    private ConditionedField? _field;
    private (double Step, double Misses) _pace = (FirstStep, double.PositiveInfinity);

    /// <inheritdoc cref="RowWeights.Find"/>
    public Propagation(StandardizedData data, RowWeights? start, RowPattern? pattern, Execution execution)
    {
        (_data, _start, _pattern, _execution) = (data, start, pattern, execution);
        _families = [.. data.Model.Transforms.Zip(data.Variables).Select(
            (variable, a) => (Family.Of(variable.First, variable.Second), data.Variables.Take(a).Sum(rows => rows.Count)))];
    }

    private int Count => _data.Values.Length;

    public RowWeights? Run()
    {
        SpatialModel model = _data.Model;
        bool hasFamily = _families.Any(one => one.Family is not null);
        bool hasTails = (model.Likelihood == Likelihood.Student || model.OutlierLimit is not null) && Count > _data.Basis.Count + 1;
        if (!hasFamily && !hasTails)
        {
            return null;
        }

        RowChecks.RequireLevel(model.Trend.Mean is null ? _families[0].Family : null, _data.Variables[0]);
        _execution.Report(hasFamily ? "rows" : "outliers", 0);
        _weights = new RowWeights(Arrays.Filled(Count, 1), new double[Count], new double[Count]) { Discounts = new double[Count] };
        _weights = hasFamily ? FirstGuess() : _weights;
        (int least, int most) = model.OutlierLimit is null ? (LeastTailRounds, MostTailRounds) : (LimitRounds, LimitRounds);
        for (int round = 1; round <= MostRounds; round++)
        {
            bool tailsHold = !hasTails || round > most || (UpdateTails() && round >= least) || round == most;
            double? correction = hasFamily ? UpdateFamilies() : 0;
            if (tailsHold && correction is not null)
            {
                // Under heavy tails each suspect pays for being pointed out among the other rows.
                int suspects = model.OutlierLimit is null ? _weights.Suspects.Length : 0;
                return _weights with
                {
                    Selected = (_field as SparseField)?.Shared,
                    LogCorrection =
                    correction.Value - (suspects > 0 ? suspects * (1 + Math.Log((double)Count / suspects)) : 0)
                };
            }
        }

        throw new InputException(
            $"The rows and the model could not be brought to agree in {MostRounds} rounds, so there is no map. "
            + $"Give a larger `Nugget`, a smaller `Variance`, or leave them to be fitted.");
    }

    private RowWeights FirstGuess()
    {
        if (_start?.Values is { } known)
        {
            return _weights with { Values = [.. known], Extras = [.. _start.Extras] };
        }

        double Noise(int row) =>
            _families[_data.VariableOf(row)] is ({ } family, int first)
                ? family.FirstNoise(row - first, Math.Pow(_data.UnitOf(row), 2))
                : 0;
        return _weights with
        {
            Values = [.. _data.Values.Select((value, row) => _data.OffsetOf(row) + (_data.UnitOf(row) * value))],
            Extras = [.. Enumerable.Range(0, Count).Select(Noise)],
        };
    }

    /// <summary>
    /// Gives each row the Gaussian noise under which it moves the field as far as it does under Student's, or the noise that brings it
    /// to the outlier limit. True if that has settled. A factor with the noise on its diagonal gives the residuals, since it is most
    /// exact where the noise is small, and a stray row then matters most.
    /// </summary>
    private bool UpdateTails()
    {
        (StandardizedData working, Execution quiet) = (_weights.Apply(_data), _execution.Silent);
        _pattern ??= RowWeights.ThinPattern(working, quiet);
        _residuals = _weights.Values is null && _residuals is not null ? _residuals : new LeaveOneOutResiduals(working, _pattern);
        (double[] residuals, double[] variances) = _residuals.Compute(working.Noise, quiet);
        (double? limit, double[] changes, double[]? local) = (_data.Model.OutlierLimit, new double[Count], _data.LocalSds(_data.Sites));
        quiet.ForRanges(Count, 1024, (first, end, _) =>
        {
            for (int row = first; row < end; row++)
            {
                (double unit, double own, double residual) = (_data.UnitOf(row), _data.Noise[row], residuals[row] / (local?[row] ?? 1));
                double others = Math.Max(0, variances[row] - working.Noise[row]) + (_weights.Extras[row] / (unit * unit));
                double noise = limit is not null ? Math.Max(own, Math.Pow(residual / limit.Value, 2) - others)
                    : own == 0 ? 0 : StudentNoise.Match(residual, others, own);
                bool isSuspect = noise > (limit is null ? others + (SuspectFactor * own) : own);
                changes[row] = Math.Abs(Math.Log((others + noise) / variances[row]));
                _weights.Factors[row] = isSuspect || own == 0 ? 1 : noise / own;
                (_weights.Discounts[row], _weights.Departures[row]) = isSuspect
                    ? ((noise - own) * unit * unit, residuals[row] * unit)
                    : (0, 0);
            }
        });
        return changes.Count(change => change > TailTolerance) <= Count / RowsPerStraggler;
    }

    /// <summary>
    /// Moves the working values of counts and censored rows, from one solve on a prior factor that is built once. Once they have settled,
    /// it gives what their true log-likelihood adds to the working one.
    /// </summary>
    private double? UpdateFamilies()
    {
        (StandardizedData working, double[] values, double[] extras) = (_weights.Apply(_data), _weights.Values!, _weights.Extras);
        (double[] misses, double[] corrections) = (new double[Count], new double[Count]);
        Moments posterior = AtRows(working, _execution.Silent);
        _execution.ForRanges(Count, 1024, (start, end, _) =>
        {
            for (int row = start; row < end; row++)
            {
                if (extras[row] > 0 && _families[_data.VariableOf(row)] is ({ } family, int first))
                {
                    // A row's precision is its cavity's plus its own, so dividing out its share leaves what the others say.
                    (double unit, double noise) = (_data.UnitOf(row), working.Noise[row]);
                    double others = 1 - Math.Min(GreatestOwnShare, posterior.Variances[row] / noise);
                    double mean = values[row] - (unit * (working.Values[row] - posterior.Means[row]) / others);
                    double variance =
                        (unit * unit * ((_weights.Factors[row] * _data.Noise[row]) + Math.Max(1e-9, noise * (1 - others) / others)))
                        + _weights.Discounts[row];
                    (misses[row], corrections[row]) =
                        Update(family, row - first, mean, variance, _pace.Step, ref values[row], ref extras[row]);
                }
            }
        });
        double total = Simd.Dot(misses, misses);
        _pace = (total < _pace.Misses ? _pace.Step : Math.Max(LeastStep, 0.7 * _pace.Step), total);
        return misses.Count(miss => !(miss <= Tolerance)) <= Count / RowsPerStraggler && misses.Max() < 1 ? corrections.Sum() : null;
    }

    /// <summary>
    /// The posterior of the field at each row, in standardized units. The first call builds the factor, and later ones reuse it.
    /// </summary>
    private Moments AtRows(StandardizedData working, Execution execution)
    {
        var merged = new MergedData(working, working.Noise, []);
        var solutions = new Solutions(merged, Effort) { Guide = _ => _start?.Selected };
        Solution solution = _field switch
        {
            not null => new(merged, _field.With(merged.Problem, execution)),
            _ when solutions.SiteCount <= Solutions.AlwaysCheapSites => solutions.Dense(execution),
            _ => solutions.SingleFactor(noiseMayChange: true, execution),
        };
        _field = solution.Field;
        JointField joint = _field.Extend(merged.Sites.Points.Subset([]), null, execution);
        return solution.Krige(joint, new NodeSums(merged.Sites.Labels), working.Basis.Columns(working.Sites), execution);
    }

    /// <summary>
    /// Moves a row's working value and noise. Gives how far they were off, and the log of its true likelihood over its working one.
    /// </summary>
    private static (double Miss, double LogCorrection) Update(
        Family kind,
        int row,
        double mean,
        double variance,
        double step,
        ref double value,
        ref double noise)
    {
        Tilted tilted = kind.Tilt(row, mean, variance);
        double share = variance / (variance + noise), sd = Math.Sqrt(tilted.Variance);
        double miss = Math.Max(Math.Abs(mean + (share * (value - mean)) - tilted.Mean), Math.Abs(Math.Sqrt(share * noise) - sd)) / sd;

        // The step is taken in the precision and in the pull, where it is linear. Both are measured from the cavity's mean.
        double wanted = Math.Max((1 / tilted.Variance) - (1 / variance), 1 / (GreatestNoise * variance));
        double precision = double.Lerp(1 / noise, wanted, step);
        double pull = double.Lerp((value - mean) / noise, (tilted.Mean - mean) * (wanted + (1 / variance)), step);
        (value, noise) = (mean + (pull / precision), 1 / precision);
        return (miss, tilted.LogMass - MathNet.Numerics.Distributions.Normal.PDFLn(mean, Math.Sqrt(variance + noise), value));
    }
}
