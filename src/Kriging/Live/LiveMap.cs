using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// A map of sensors that lives in the caller's buffers. It is built in steps, and then follows new values and sensors that come, move
/// and go, without a rebuild. The buffers change only during a call, so they can be read between any two. An instance serves one caller
/// at a time. Coordinates are those of the sensors.
/// </summary>
public sealed class LiveMap : IDisposable
{
    /// <summary>
    /// The dense method gives way when sensors are added beyond this many times its limit, or far beyond if it was asked for.
    /// </summary>
    private const double MostLoad = 1.5, MostExactLoad = 16;

    private readonly LiveNetwork _network;
    private readonly Func<Execution, LiveTargets> _locate;
    private readonly LiveQueries? _queries;
    private readonly KrigingOptions _options;
    private readonly Execution _execution;
    private readonly int _targetCount;
    private LiveTargets? _targets;
    private LiveMethod? _method;

    /// <summary>Locates the targets, and weighs rows that are no plain readings.</summary>
    private SteppedJob<bool>? _job;

    /// <summary>True if the method has yet to be given the latest sensors.</summary>
    private bool _isWaiting = true;
    private bool _isDisposed;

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
    /// <param name="options">The method and its accuracy. By default a map of up to some hundreds of sensors is exact.</param>
    /// <param name="execution">
    /// Where <see cref="Complete"/> runs. Updates use its scheduler if it has one, and else the calling thread.
    /// </param>
    /// <exception cref="InputException">The model does not suit the sensors, or no live map can show it.</exception>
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

        Combinations.Check(Combinations.Of(model) | Feature.Live);
        (_options, _execution, _targetCount) = (options ?? new(), execution ?? Execution.Default, mean.Length);
        List<Notice> notices = [];

        // The first values may be stand-ins, so a saved model's sds are not judged by them.
        _network = new(SavedModel.Suit(model with { Report = null }, sensors, notices, _execution), sensors);
        StandardizedData first = _network.Latest;
        _locate = within => new LiveTargets(first, targets(), mean, sd, within);
        var origin = new Sites(sensors.Sites.X[..1], sensors.Sites.Y[..1], sensors.Sites.Crs);
        _queries = model is { HasZ: false, Trend.Covariates.Count: 0 } ? new(first, origin) : null;
        Notice bestGuess =
            Notice.Note("live-best-guess", $"The model is in doubt about its parameters. A live map uses the most probable.");
        Notices = [.. notices, .. first.Notices, .. model.Mixture is null ? [] : new[] { bestGuess }];
        mean.Span.Fill((float)sensors.PerUnit().Values.ToArray().Average());
        sd.Span.Fill(float.NaN);
    }

    /// <summary>The share of the targets that have a mean of their own. The others show the nearest that has, or the average.</summary>
    public double Refinement => _method?.Refinement ?? 0;

    /// <summary>True when the buffers hold the final mean and sd for the latest sensors and values.</summary>
    public bool IsComplete => !IsPreparing && _method!.IsComplete;

    /// <summary>The number of sensors, with those that have dropped out.</summary>
    public int Count => _network.Count;

    /// <summary>What a user should know before trusting the map.</summary>
    public IReadOnlyList<Notice> Notices { get; }

    private bool IsPreparing => _isWaiting || _job is not null || _method is null;

    /// <summary>A copy of the sensors that report, as they are now: for a posterior, and so for a plan.</summary>
    public Observations GetSensors() => _network.Reporting();

    /// <summary>Works on one core for about a budget of time. With nothing left to do it returns at once.</summary>
    /// <returns><see cref="IsComplete"/>.</returns>
    /// <exception cref="InputException">The model does not suit the sensors or the targets.</exception>
    public bool Step(TimeSpan budget)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        long deadline = LiveMethod.Deadline(budget);
        if (IsPreparing)
        {
            // Readings may come in every frame, so their weighing must leave the map its turn.
            StepJob(_method is { IsComplete: false } && budget > TimeSpan.Zero ? budget / 2 : budget);
        }

        if (_method is { IsComplete: false })
        {
            _execution.Checkpoint();
            _method.Step(deadline);
        }

        return IsComplete;
    }

    /// <summary>Does all the work that is left. A part that was begun in steps ends on one core.</summary>
    /// <exception cref="InputException">The model does not suit the sensors or the targets.</exception>
    public void Complete()
    {
        Prepare();
        while (!_method!.IsComplete)
        {
            _method.Advance();
        }
    }

    /// <summary>
    /// Takes new values of the same sensors. Plain readings are mapped at once unless earlier work is waiting, and allocate nothing
    /// unless a sensor drops out or returns. Counts, censored rows and heavy tails are weighed first, in further steps.
    /// </summary>
    /// <param name="values">One for each sensor; NaN for one that has dropped out.</param>
    /// <exception cref="InputException">
    /// A value is impossible, or too few sensors report to fix the trend. The map stays as it was.
    /// </exception>
    public void Update(ReadOnlySpan<double> values)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        _network.Update(values);
        Follow(atOnce: true);
    }

    /// <summary>
    /// Takes other sensors, with whatever they have: errors, limits, sources, heights, times, covariates or secondary variables. Only
    /// those that differ from the present ones cost work, which further steps do.
    /// </summary>
    /// <exception cref="InputException">They do not suit the model. The map stays as it was.</exception>
    public void Replace(Observations sensors)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        _network.Replace(sensors.With(sensors.Sites.To(_network.Crs)));
        Follow();
    }

    /// <summary>Adds a sensor after the others. Further steps map it.</summary>
    /// <param name="x">Its easting or longitude.</param>
    /// <param name="y">Its northing or latitude.</param>
    /// <param name="value">Its reading.</param>
    /// <param name="like">The sensor whose error, source, exposure, height and time it gets.</param>
    /// <exception cref="InputException">The place or the value is impossible, or the model needs covariates.</exception>
    public void Add(double x, double y, double value, int like = 0)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        _network.Add(x, y, value, like);
        Follow();
    }

    /// <summary>Moves a sensor. Further steps map that, and for plain readings nothing is allocated.</summary>
    /// <exception cref="InputException">The place is impossible, or the model needs covariates.</exception>
    public void Move(int sensor, double x, double y)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        _network.Move(sensor, x, y);
        Follow();
    }

    /// <summary>Takes a sensor away, and those after it move up by one. Further steps map that.</summary>
    /// <exception cref="InputException">No sensor would be left to report.</exception>
    public void Remove(int sensor)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        _network.Remove(sensor);
        Follow();
    }

    /// <summary>
    /// Kriges any points from the latest sensors, however far the buffers are behind, at the middle of the first sensors' times. For plain
    /// readings nothing is allocated. A span that is left empty saves its work.
    /// </summary>
    /// <param name="x">Eastings or longitudes.</param>
    /// <param name="y">Northings or latitudes.</param>
    /// <param name="mean">Receives the means.</param>
    /// <param name="sd">Receives the sds.</param>
    /// <param name="slopeX">Receives the mean's gradient, for a unit of x.</param>
    /// <param name="slopeY">The same for a unit of y. Give both or neither.</param>
    /// <exception cref="InputException">A place is impossible, or the model needs a z or covariates.</exception>
    public void Sample(
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> y,
        Span<double> mean,
        Span<double> sd = default,
        Span<double> slopeX = default,
        Span<double> slopeY = default)
    {
        int count = x.Length;
        if (y.Length != count || mean.Length != count || slopeX.Length != slopeY.Length
            || (!sd.IsEmpty && sd.Length != count) || (!slopeX.IsEmpty && slopeX.Length != count))
        {
            throw new ArgumentException($"There are {count} points, so every span that is given needs {count} places.", nameof(x));
        }

        LiveQueries queries = _queries ?? throw new InputException(
            "The model needs a z or covariates at every point. Give such points as a live map's targets, or query a posterior.");
        Prepare();
        queries.Sample(_method!, x, y, mean, sd, slopeX, slopeY);
    }

    /// <summary>Drops any work that is under way. The buffers keep what they hold.</summary>
    public void Dispose()
    {
        _isDisposed = true;
        _job?.Dispose();
        _method?.Dispose();
    }

    /// <summary>Gives the method the latest sensors, however long that takes.</summary>
    private void Prepare()
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        while (IsPreparing)
        {
            if (_job is null)
            {
                Prepare(_execution);
            }
            else
            {
                StepJob(Timeout.InfiniteTimeSpan);
            }
        }
    }

    /// <summary>A job that fails is dropped, so that better readings can follow.</summary>
    private void StepJob(TimeSpan budget)
    {
        SteppedJob<bool> job = _job ?? new(Prepare, _execution);
        _job = null;
        _job = job.Step(budget) ? null : job;
    }

    private bool Prepare(Execution execution)
    {
        _targets ??= _locate(execution);
        _isWaiting = false;
        LiveRows rows = _network.Rows ?? LiveRows.Weigh(_network.Latest, execution);
        _targets.Expect(rows, execution);

        // Plain readings that came meanwhile have overtaken these.
        Hand(_network.Rows ?? rows, atOnce: false);
        return true;
    }

    private void Follow(bool atOnce = false)
    {
        _isWaiting = _network.Rows is null || _method is null;
        if (!_isWaiting)
        {
            Hand(_network.Rows!, atOnce);
        }
    }

    /// <summary>This is where a live map's method is chosen.</summary>
    private void Hand(LiveRows rows, bool atOnce)
    {
        double load = DenseMethod.Load(rows.Count, _targetCount);
        bool isExact = _options.Method == KrigingMethod.Exact;
        if (isExact && load > MostExactLoad)
        {
            throw new InputException(
                $"{Words.Count(rows.Count)} sensors and {Words.Count(_targetCount)} targets are too many for an exact live map. "
                + $"Use `Method` sparse.");
        }

        if (_method is null || (_method is DenseMethod && !isExact && load > MostLoad))
        {
            _targets!.Follow(rows.Data);
            _method = isExact || (_options.Method == KrigingMethod.Auto && load <= 1)
                ? new DenseMethod(rows, _targets, _execution)
                : new SparseMethod(rows, _targets, _options, _execution);
        }
        else if (atOnce)
        {
            _method.Update(rows);
        }
        else
        {
            _method.Change(rows);
        }
    }
}
