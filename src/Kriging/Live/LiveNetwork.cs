using System.Runtime.InteropServices;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// A live map's sensors, as the caller numbers them. Plain readings change their <see cref="Rows"/> in place. Any other change makes new
/// rows, and one that does not suit the model is refused before anything is changed.
/// </summary>
internal sealed class LiveNetwork
{
    private readonly SpatialModel _model;

    /// <summary>A copy of the caller's, which may be written to. A sensor that has dropped out keeps its last value.</summary>
    private Observations _all = null!;

    /// <summary>The row of each sensor; −1 for one that has dropped out.</summary>
    private int[] _rows = [];

    public LiveNetwork(SpatialModel model, Observations sensors)
    {
        _model = model;
        Replace(sensors);
    }

    public int Count => _rows.Length;

    /// <summary>The rows of the sensors that report; null if they are no plain readings, and have to be weighed first.</summary>
    public LiveRows? Rows { get; private set; }

    /// <summary>The rows before any is weighed.</summary>
    public StandardizedData Latest { get; private set; } = null!;

    public CoordinateSystem Crs => _all.Sites.Crs;

    public Observations Reporting() => Reporting(_all, _rows);

    public void Replace(Observations sensors) => Accept(sensors.Subset(Arrays.Indices(sensors.Count)), new int[sensors.Count]);

    public void Update(ReadOnlySpan<double> values)
    {
        if (Check(values) && Rows is { } rows)
        {
            for (int sensor = 0; sensor < values.Length; sensor++)
            {
                if (_rows[sensor] >= 0)
                {
                    rows.Read(_rows[sensor], Writable(_all.Values)[sensor] = values[sensor]);
                }
            }

            return;
        }

        (Observations next, int[] reports) = (_all.Subset(Arrays.Indices(Count)), new int[Count]);
        for (int sensor = 0; sensor < values.Length; sensor++)
        {
            reports[sensor] = double.IsNaN(values[sensor]) ? -1 : 0;
            if (reports[sensor] == 0 && values[sensor] != next.Values.Span[sensor])
            {
                Read(next, sensor, values[sensor]);
            }
        }

        Accept(next, reports, keepsTrend: true);
    }

    public void Add(double x, double y, double value, int like)
    {
        RequireSensor(like);
        RequireNoCovariates();
        CheckValue(Count, value);
        Observations next = _all.Subset([.. Arrays.Indices(Count), like]);
        Read(next, Count, value);
        Accept(Moved(next, Count, x, y), [.. _rows, 0]);
    }

    public void Move(int sensor, double x, double y)
    {
        RequireSensor(sensor);
        RequireNoCovariates();
        if (Rows is { CanPlace: true } rows && _rows[sensor] >= 0)
        {
            rows.Place(x, y, rows.Points, rows.Columns, _rows[sensor]);
            (Writable(_all.Sites.X)[sensor], Writable(_all.Sites.Y)[sensor]) = (x, y);
        }
        else
        {
            Accept(Moved(_all, sensor, x, y), _rows);
        }
    }

    public void Remove(int sensor)
    {
        RequireSensor(sensor);
        int[] kept = [.. Arrays.Indices(sensor), .. Arrays.Indices(Count - sensor - 1, sensor + 1)];
        Accept(_all.Subset(kept), _rows.Take(kept));
    }

    private static Span<double> Writable(ReadOnlyMemory<double> column) => MemoryMarshal.AsMemory(column).Span;

    private static Observations Reporting(Observations all, int[] rows) =>
        all.Subset([.. Arrays.Indices(rows.Length).Where(i => rows[i] >= 0)]);

    /// <summary>A new value is a plain reading, whatever limit the old one lay beyond.</summary>
    private static void Read(Observations sensors, int sensor, double value)
    {
        Writable(sensors.Values)[sensor] = value;
        foreach (ReadOnlyMemory<double> limits in (ReadOnlySpan<ReadOnlyMemory<double>>)[sensors.Below, sensors.Above])
        {
            Writable(limits.IsEmpty ? limits : limits.Slice(sensor, 1)).Fill(double.NaN);
        }
    }

    private static Observations Moved(Observations sensors, int sensor, double x, double y)
    {
        Sites old = sensors.Sites;
        (double[] east, double[] north) = (old.X.ToArray(), old.Y.ToArray());
        (east[sensor], north[sensor]) = (x, y);
        return sensors.With(new Sites(east, north, old.Crs) { Z = old.Z, Time = old.Time, TimeAxis = old.TimeAxis });
    }

    /// <param name="all">The sensors.</param>
    /// <param name="reports">Negative for those that have dropped out.</param>
    /// <param name="keepsTrend">True to refuse sensors that fix less of the trend than the present ones.</param>
    private void Accept(Observations all, int[] reports, bool keepsTrend = false)
    {
        Observations sensors = Reporting(all, reports);
        if (sensors.Count == 0)
        {
            throw new InputException("No sensor would report, so there would be nothing to map.");
        }

        _model.Instruments?.RequireReference(sensors);
        var data = new StandardizedData(_model, sensors);
        Combinations.Check(Combinations.If(data.Covariance.Areas is not null, Feature.Footprints) | Feature.Live);
        if (keepsTrend && data.Notices.Count > Latest.Notices.Count)
        {
            throw new InputException(
                $"The {Words.Count(sensors.Count)} sensor(s) that report cannot fix the {Latest.Basis.Count} terms of the trend. "
                + $"A simpler trend needs fewer.");
        }

        int next = 0;
        Rows = LiveRows.ArePlain(data) ? new(data) : null;
        (_all, _rows, Latest) = (all, Array.ConvertAll(reports, report => report < 0 ? -1 : next++), data);
    }

    /// <summary>True if the same sensors report as before, and each has a plain reading.</summary>
    private bool Check(ReadOnlySpan<double> values)
    {
        if (values.Length != Count)
        {
            throw new ArgumentException($"There are {Count} sensors, but {values.Length} values.", nameof(values));
        }

        bool isSame = true;
        for (int sensor = 0; sensor < values.Length; sensor++)
        {
            isSame &= double.IsNaN(values[sensor]) == _rows[sensor] < 0;
            if (!double.IsNaN(values[sensor]))
            {
                CheckValue(sensor, values[sensor]);
                isSame &= Rows?.CanRead(values[sensor]) == true;
            }
        }

        return isSame;
    }

    private static void CheckValue(int sensor, double value)
    {
        if (!double.IsFinite(value))
        {
            throw new InputException($"Sensor {sensor} reads {Words.Number(value)}, which is not finite. In an update, NaN leaves it out.");
        }
    }

    private void RequireSensor(int sensor)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(sensor);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(sensor, Count);
    }

    private void RequireNoCovariates()
    {
        if (_model.Trend.Covariates.Count > 0)
        {
            throw new InputException(
                "The model needs covariates at a sensor's new place. Update the map with observations that have them.");
        }
    }
}
