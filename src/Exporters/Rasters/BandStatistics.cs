namespace Geostat.Exporters;

/// <summary>The count, range, mean and spread of values that come in parts. NaN is passed over.</summary>
internal sealed class BandStatistics
{
    private double _squares;

    public long Count { get; private set; }

    public double Minimum { get; private set; } = double.PositiveInfinity;

    public double Maximum { get; private set; } = double.NegativeInfinity;

    public double Mean { get; private set; }

    public double Sd => Math.Sqrt(_squares / Count);

    public void Add(double value)
    {
        if (!double.IsNaN(value))
        {
            double step = value - Mean;
            Mean += step / ++Count;
            _squares += step * (value - Mean);
            (Minimum, Maximum) = (Math.Min(Minimum, value), Math.Max(Maximum, value));
        }
    }

    public void Add(BandStatistics part)
    {
        if (part.Count > 0)
        {
            double step = part.Mean - Mean;
            double share = (double)part.Count / (Count + part.Count);
            _squares += part._squares + step * step * Count * share;
            Mean += step * share;
            Count += part.Count;
            (Minimum, Maximum) = (Math.Min(Minimum, part.Minimum), Math.Max(Maximum, part.Maximum));
        }
    }
}
