using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// A map of fixed sensors that lives in the caller's buffers. It is built in steps from coarse to fine, and then follows new
/// values with no new factor and no allocation. The buffers change only during a call, so they can be read between any two.
/// An instance serves one caller at a time. It always uses the sparse method, averages no tracks and down-weights no outliers.
/// </summary>
public sealed class LiveMap : IDisposable
{
    /// <summary>Each preview is kriged at one in this many of the targets.</summary>
    private static readonly int[] PreviewThinning = [64, 16, 4];

    private readonly Func<Execution, LiveField> _prepare;
    private readonly MapBuffers _buffers;
    private readonly ValueTransform _transform;
    private readonly Execution _execution, _updates;

    /// <summary>The latest values, on the Gaussian scale.</summary>
    private readonly double[] _values;
    private SteppedJob<bool>? _job;
    private LiveField? _field;

    /// <summary>The sensors as they are now, and as they were when the sd was found.</summary>
    private LiveSensors? _sensors, _sensorsOfSd;
    private bool _hasWaitingValues, _isDisposed;

    /// <summary>
    /// Prepares a map of a grid's cells, row by row from the top. A space-time model maps the middle of the sensors' times.
    /// </summary>
    /// <inheritdoc cref="LiveMap(SpatialModel, Observations, Sites, Memory{float}, Memory{float}, KrigingOptions?, Execution?)"/>
    public LiveMap(
        SpatialModel model,
        Observations sensors,
        Grid targets,
        Memory<float> mean,
        Memory<float> sd = default,
        KrigingOptions? options = null,
        Execution? execution = null)
        : this(model, sensors, targets.Centers, targets.CellCount, mean, sd, options, execution)
    {
    }

    /// <summary>Prepares a map of any sites. No work is done yet: the means start as the sensors' average, and the sds as NaN.</summary>
    /// <param name="model">The field and its noise.</param>
    /// <param name="sensors">The sensors, with their errors and first values.</param>
    /// <param name="targets">Where to map.</param>
    /// <param name="mean">Receives the posterior mean at each target.</param>
    /// <param name="sd">Receives the posterior sd, which comes last. Leaving it empty saves that work.</param>
    /// <param name="options">The accuracy.</param>
    /// <param name="execution">
    /// Where <see cref="Complete"/> runs. Updates use its scheduler if it has one, and else the calling thread.
    /// </param>
    public LiveMap(
        SpatialModel model,
        Observations sensors,
        Sites targets,
        Memory<float> mean,
        Memory<float> sd = default,
        KrigingOptions? options = null,
        Execution? execution = null)
        : this(model, sensors, () => targets, targets.Count, mean, sd, options, execution)
    {
    }

    private LiveMap(
        SpatialModel model,
        Observations sensors,
        Func<Sites> targets,
        long count,
        Memory<float> mean,
        Memory<float> sd,
        KrigingOptions? options,
        Execution? execution)
    {
        if (mean.Length != count || (!sd.IsEmpty && sd.Length != count))
        {
            throw new ArgumentException(
                $"There are {count} targets, but the buffers hold {mean.Length} means and {sd.Length} sds.",
                mean.Length != count ? nameof(mean) : nameof(sd));
        }

        if (options?.Method == KrigingMethod.Exact)
        {
            throw new ArgumentException("A live map has no exact method. More neighbours give more accuracy.", nameof(options));
        }

        if (RowGroups.Of(model).Length > 1)
        {
            throw new ArgumentException("A live map takes one variable from one kind of instrument.", nameof(model));
        }

        if (model.Transform is not { Counts: null, Period: null } || !sensors.Below.IsEmpty || !sensors.Above.IsEmpty)
        {
            throw new ArgumentException(
                "A live map takes plain readings. Counts, directions and censored rows need a new posterior for each update.",
                nameof(model));
        }

        (_execution, _transform, _values) = (execution ?? Execution.Default, model.Transform, new double[sensors.Count]);
        _updates = new Execution { Scheduler = _execution.Scheduler, Threads = 1 };
        _buffers = new MapBuffers(mean, sd, _transform);
        mean.Span.Fill((float)sensors.Values.ToArray().DefaultIfEmpty(double.NaN).Average());
        _prepare = within => new LiveField(model, sensors, targets, options ?? new KrigingOptions(), within);
    }

    /// <summary>The share of the targets that have a mean of their own. The others show the nearest that has.</summary>
    public double Refinement { get; private set; }

    /// <summary>
    /// True when the buffers hold the final mean and sd for the latest values. A sensor that drops out or returns makes it false.
    /// </summary>
    public bool IsComplete => _sensors is not null && !_hasWaitingValues && (_sensorsOfSd == _sensors || !_buffers.NeedsSd);

    /// <summary>Works on one core for about a budget of time. With nothing left to do it returns at once.</summary>
    /// <returns><see cref="IsComplete"/>.</returns>
    /// <exception cref="InputException">The model does not suit the sensors or the targets.</exception>
    public bool Step(TimeSpan budget)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        if (_sensors is not null && _hasWaitingValues)
        {
            Apply();
        }
        else if (!IsComplete)
        {
            _job ??= new SteppedJob<bool>(Advance, _execution);
            _job = _job.Step(budget) ? null : _job;
        }

        return IsComplete;
    }

    /// <summary>Does all the work that is left. A part that was begun in steps ends on one core.</summary>
    /// <exception cref="InputException">The model does not suit the sensors or the targets.</exception>
    public void Complete()
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        while (!IsComplete)
        {
            _ = _job is null && (_sensors is null || !_hasWaitingValues) ? Advance(_execution) : Step(Timeout.InfiniteTimeSpan);
        }
    }

    /// <summary>
    /// Maps new values of the same sensors. While <see cref="Refinement"/> is below 1 the values wait for it. A change in which
    /// sensors report also factors their noise again, which allocates, and leaves the old sd until further steps replace it.
    /// </summary>
    /// <param name="values">One for each sensor; NaN for one that has dropped out.</param>
    /// <exception cref="InputException">
    /// A value is impossible, or too few sensors report to fix the trend. The map stays as it was.
    /// </exception>
    public void Update(ReadOnlySpan<double> values)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        Check(values);
        for (int sensor = 0; sensor < values.Length; sensor++)
        {
            _values[sensor] = double.IsNaN(values[sensor]) ? double.NaN : _transform.Forward(values[sensor]);
        }

        _hasWaitingValues = true;
        if (_sensors is not null)
        {
            Apply();
        }
    }

    /// <summary>Drops any work that is under way. The buffers keep what they hold.</summary>
    public void Dispose()
    {
        _isDisposed = true;
        _job?.Dispose();
    }

    private void Check(ReadOnlySpan<double> values)
    {
        if (values.Length != _values.Length)
        {
            throw new ArgumentException($"There are {_values.Length} sensors, but {values.Length} values.", nameof(values));
        }

        bool anyReports = false;
        for (int sensor = 0; sensor < values.Length; sensor++)
        {
            anyReports |= !double.IsNaN(values[sensor]);
            if (!double.IsNaN(values[sensor]) && !double.IsFinite(_transform.Forward(values[sensor])))
            {
                throw new InputException(
                    $"Sensor {sensor} reads {Words.Number(values[sensor])}, "
                        + $"which {(double.IsFinite(values[sensor]) ? "the model's transform cannot take" : "is not finite")}. "
                        + $"Give NaN to leave it out.");
            }
        }

        if (!anyReports)
        {
            throw new InputException("Every sensor has dropped out, so there is nothing to map.");
        }
    }

    private void Apply()
    {
        _hasWaitingValues = false;
        _sensors = _sensors!.Reports(_values) ? _sensors : _sensors.Reporting(_values, _updates);
        _field!.Map(_sensors, _values, _buffers.Means, _updates);
        _buffers.Show(_updates);
    }

    /// <summary>
    /// The long work. While it is paused, an update may replace the sensors, and it then ends with the sd of the old ones.
    /// </summary>
    private bool Advance(Execution execution)
    {
        if (_sensors is null)
        {
            Build(execution);
        }

        if (_buffers.NeedsSd && !_hasWaitingValues)
        {
            LiveSensors sensors = _sensors!;
            _buffers.Sds = _field!.Sds(sensors, execution);
            _buffers.Show(execution);
            _sensorsOfSd = sensors;
        }

        return true;
    }

    private void Build(Execution execution)
    {
        LiveField field = _prepare(execution);
        foreach (int thinning in execution.Pacer is null ? [] : PreviewThinning)
        {
            if (field.Preview(thinning, execution.Silent) is var (means, share) && share > Refinement)
            {
                _buffers.Means = means;
                _buffers.Show(execution);
                Refinement = share;
            }
        }

        _buffers.Means = field.Finish(execution);
        _buffers.Show(execution);
        var sensors = new LiveSensors(field.Data, field.First, execution, _updates);
        (_field, _sensors, Refinement) = (field, sensors, 1);
    }
}
