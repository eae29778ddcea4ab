using Geostat.Factorization;
using MathNet.Numerics.Integration;

namespace Geostat.Kriging;

/// <summary>How one term of a field changes at a fixed place, and what that leaves in means over time. Times are the model's.</summary>
internal sealed class TermInTime
{
    /// <summary>No correlation is left after this many time ranges.</summary>
    private const double Reach = 40;

    /// <summary>Beyond this many readings, their error is taken to fall in proportion to their spacing.</summary>
    private const int MostReadings = 20_000;

    private const int MostPanels = 400;

    private static readonly GaussLegendreRule Fine = new(0, 1, 96), Coarse = new(0, 1, 12);

    /// <summary>The reciprocals of the time range and the season's range, and the length of a year.</summary>
    private readonly double _rate, _seasonRate, _year;

    public TermInTime(KernelTerm term, ModelSpace space)
    {
        (Term, _rate) = (term, space.HasTime ? term.Transform[^1] : 0);
        _seasonRate = space.HasSeason ? term.Transform[space.SeasonAxis * (space.Dimension + 1)] : 0;
        _year = TrendBasis.SecondsPerYear / (space.TimeAxis.SecondsPerUnit ?? 1);
    }

    public KernelTerm Term { get; }

    /// <summary>The ranges that the term passes through in a unit of time.</summary>
    public double Pace => double.Hypot(_rate, 2 * Math.PI * _seasonRate / _year);

    /// <summary>The term of the field's mean over a period.</summary>
    public KernelTerm Averaged(double length) => Pace == 0 ? Term : Term with
    {
        Kernel = new AveragedKernel(Term.Kernel, Array.ConvertAll(Lags(length), one => (Distance(one.Lag), one.Weight))),
        Variance = VarianceOfMean(length),
    };

    public double VarianceOfMean(double length) =>
        Term.Variance * (Pace == 0 ? 1 : Lags(length).Sum(one => one.Weight * Correlation(one.Lag)));

    /// <summary>The variance of the mean at the middles of equal parts of a period, less the mean over all of it.</summary>
    public double SamplingError(double length, int readings)
    {
        int count = Math.Min(readings, MostReadings);
        (double step, double amongReadings, double withMean, double integral) = (length / count, 0, 0, 0);
        for (int k = 0; k < count && Pace > 0; k++)
        {
            // A reading's covariance with the period is the integral of the correlation out to either end.
            integral += k > 0 && (k - 0.5) * step * _rate > Reach
                ? 0
                : Nodes(Math.Max(0, k - 0.5) * step, (k + 0.5) * step).Sum(one => one.Weight * Correlation(one.Lag));
            amongReadings += (k == 0 ? 1 : 2) * (1 - ((double)k / count)) * Correlation(k * step) / count;
            withMean += 2 * integral / length / count;
        }

        return Pace == 0 ? 0 : Math.Max(0, (Term.Variance * (amongReadings - (2 * withMean))) + VarianceOfMean(length)) * count / readings;
    }

    /// <summary>In ranges. A season's part is a chord of the circle of the year.</summary>
    private double Distance(double lag) => double.Hypot(lag * _rate, 2 * _seasonRate * double.SinPi(lag / _year));

    private double Correlation(double lag) => Term.Kernel.Correlation(Distance(lag));

    /// <summary>The lags between two instants of a period, whose density is a triangle, with their weights.</summary>
    private (double Lag, double Weight)[] Lags(double length) =>
        [.. Nodes(0, length).Select(one => (one.Lag, one.Weight * 2 * (length - one.Lag) / length / length))];

    /// <summary>
    /// A quadrature for the correlation. A season gets panels of a quarter of a year. Otherwise squared abscissae crowd the nodes near
    /// zero, where the correlation falls.
    /// </summary>
    private IEnumerable<(double Lag, double Weight)> Nodes(double from, double to)
    {
        double width = Math.Max(0, Math.Min(to, Reach / _rate) - from);
        int panels = _seasonRate > 0 ? (int)Math.Clamp(Math.Ceiling(4 * width / _year), 1, MostPanels) : 1;
        return from == 0 && panels == 1
            ? Fine.Abscissas.Zip(Fine.Weights, (x, weight) => (width * x * x, 2 * x * weight * width))
            : Enumerable.Range(0, panels).SelectMany(panel =>
                Coarse.Abscissas.Zip(Coarse.Weights, (x, weight) => (from + ((panel + x) * width / panels), weight * width / panels)));
    }
}
