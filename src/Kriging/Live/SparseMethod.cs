using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// Kriging by one sparse factor, for networks too large for <see cref="DenseMethod"/>. New values cost a sweep of the factor. Around a
/// sensor that came, moved or went, the map is kriged again from the nearest sensors, until spare steps have made a new factor.
/// </summary>
internal sealed class SparseMethod : LiveMethod
{
    /// <summary>The map is mended around at most this many places of either kind. Further changes wait for the new factor.</summary>
    private const int MostMended = 8;

    private const int CellsPerJob = 2048;

    /// <summary>Each preview is kriged at one in this many of the targets.</summary>
    private static readonly int[] PreviewThinning = [64, 16, 4];

    private readonly KrigingOptions _options;
    private readonly Neighborhood _neighborhood;
    private readonly Action<int, int> _show;

    /// <summary>The rows that are not in the factor, and the factor's rows that have left but still count.</summary>
    private readonly List<int> _arrived = new(MostMended), _left = new(MostMended);
    private SteppedJob<bool>? _job;
    private LiveField? _field;

    /// <summary>The factor's rows as they are now, and as they were when the variances were found.</summary>
    private LiveSensors? _sensors, _sensorsOfSd;

    /// <summary>The rows that were last matched with the factor's, and the match of each, or −1.</summary>
    private LiveRows? _matched;
    private int[] _matches = [];

    /// <summary>The latest value and noise of each of the factor's rows.</summary>
    private double[] _values = [], _noise = [];
    private double[] _means = [], _variances = [];
    private bool _isShown, _hasOtherNoise;

    /// <summary>False while the means are those of the factor's rows with their latest values and noise.</summary>
    private bool _needsSweep;

    public SparseMethod(LiveRows rows, LiveTargets targets, KrigingOptions options, Execution execution)
        : base(rows, targets, execution)
    {
        (_options, _neighborhood) = (options, new(rows));
        _show = (job, _) =>
        {
            int first = job * CellsPerJob, count = Math.Min(CellsPerJob, _means.Length - first);
            targets.Show(first, _means.AsSpan(first, count), _variances.Length == 0 ? [] : _variances.AsSpan(first, count));
        };
    }

    public override bool IsComplete => _job is null && _isShown && !NeedsFactor && (_sensorsOfSd == _sensors || !Targets.NeedsSd);

    private bool NeedsFactor => _field is null || _hasOtherNoise || _arrived.Count > 0 || _left.Count > 0;

    public override void Change(LiveRows changed)
    {
        base.Change(changed);
        _isShown = false;
    }

    public override void Update(LiveRows changed)
    {
        Change(changed);
        if (_field is not null)
        {
            Map();
        }
    }

    public override void Step(long deadline)
    {
        bool waits = _field is not null && !_isShown;
        if (waits)
        {
            Map();
        }

        if (!IsComplete && (!waits || Until(deadline) != TimeSpan.Zero))
        {
            _job ??= new SteppedJob<bool>(Work, Execution);
            _job = _job.Step(Until(deadline)) ? null : _job;
        }
    }

    /// <summary>A part that was begun in steps ends on one core.</summary>
    public override void Advance()
    {
        if (_job is null && (_field is null || _isShown))
        {
            Work(Execution);
        }
        else
        {
            Step(_isShown || _field is null ? long.MaxValue : 0);
        }
    }

    public override PatchKriger Around(PointSet points, int index)
    {
        _neighborhood.MoveTo(Rows, points[index]);
        return _neighborhood.Kriger;
    }

    public override void Dispose() => _job?.Dispose();

    private void Show(Execution execution) => execution.For((_means.Length + CellsPerJob - 1) / CellsPerJob, _show);

    /// <summary>
    /// The rows may be in another frame than the factor's. Its constant then takes up the difference of their offsets, and the means
    /// come out in the rows' own frame.
    /// </summary>
    private void Map()
    {
        Match();
        if (_needsSweep)
        {
            _field!.Map(_sensors!, _values, _means, Updates);
            _needsSweep = false;
        }

        Show(Updates);
        foreach (int row in _left)
        {
            _neighborhood.Mend(Rows, _field!.Rows.Covariance.Points[row], Targets);
        }

        foreach (int row in _arrived)
        {
            _neighborhood.Mend(Rows, Rows.Points[row], Targets);
        }

        _isShown = true;
    }

    /// <summary>
    /// A few rows that have left keep their last values, which matter only where the map is mended. If many have, or if noise has
    /// changed, the noise is factored again.
    /// </summary>
    private void Match()
    {
        if (_matched != Rows)
        {
            double shift = ((_matched?.Data.Offset ?? Rows.Data.Offset) - Rows.Data.Offset) / Rows.Data.Unit;
            (_matched, _matches, _values) = (Rows, _field!.Match(Rows), Shifted(_values, shift));
            _means = Shifted(_means, shift);
        }

        _arrived.Clear();
        _left.Clear();
        Array.Fill(_noise, LiveSensors.Silent);
        bool isSame = true;
        for (int row = 0; row < _matches.Length; row++)
        {
            if (_matches[row] is >= 0 and int own && Rows.Points[row].SequenceEqual(_field!.Rows.Covariance.Points[own]))
            {
                _needsSweep |= Math.Abs(_values[own] - Rows.Values[row]) > 1e-12;
                (_values[own], _noise[own]) = (Rows.Values[row], Rows.Noise[row]);
                isSame &= Math.Abs(_noise[own] - _sensors!.Noise[own]) <= SensorSystem.SameNoise * _noise[own];
            }
            else if (_arrived.Count < MostMended)
            {
                _arrived.Add(row);
            }
        }

        int left = 0, staying = 0;
        for (int own = 0; own < _noise.Length; own++)
        {
            staying += _noise[own] < LiveSensors.Silent ? 1 : 0;
            if (_noise[own] == LiveSensors.Silent && _sensors!.Noise[own] != LiveSensors.Silent && left++ < MostMended)
            {
                _left.Add(own);
            }
        }

        // The rows that stay must be able to fix the factor's trend, or else only a new factor will do.
        bool fixTrend = 2 * staying > Rows.Count && Rows.Columns.Length == _field!.Rows.Columns.Length - 1;
        _hasOtherNoise = !isSame || left > MostMended;
        if (_hasOtherNoise && fixTrend)
        {
            (_sensors, _hasOtherNoise, _needsSweep) = (_sensors!.WithNoise([.. _noise], Updates), false, true);
            _left.Clear();
        }
    }

    private static double[] Shifted(double[] values, double shift) => Array.ConvertAll(values, value => value + shift);

    /// <summary>The long work. While it is paused the rows may change, and it then ends with a result for the old ones.</summary>
    private bool Work(Execution execution)
    {
        if (NeedsFactor)
        {
            Build(execution);
        }
        else if (Targets.NeedsSd && _sensors is { } sensors)
        {
            (_variances, _sensorsOfSd) = (_field!.Variances(sensors, execution), sensors);
            if (_isShown && !NeedsFactor)
            {
                Show(execution);
            }
        }

        return true;
    }

    /// <summary>The first factor shows previews. A later one takes over only when its variances are known too.</summary>
    private void Build(Execution execution)
    {
        (LiveRows rows, bool isFirst) = (Rows, _field is null);
        var field = new LiveField(rows, Targets, _options, execution);
        foreach (int thinning in execution.Pacer is null || !isFirst ? [] : PreviewThinning)
        {
            if (field.Preview(thinning, execution.Silent) is var (preview, share) && share > Refinement)
            {
                _means = Shifted(preview, (rows.Data.Offset - Rows.Data.Offset) / Rows.Data.Unit);
                Show(execution);
                Refinement = share;
            }
        }

        double[] means = field.Finish(execution);
        var sensors = new LiveSensors(field.First, execution, Updates);
        double[] variances = isFirst || !Targets.NeedsSd ? [] : field.Variances(sensors, execution);
        double[] values = field.Rows.Columns[^1];
        (_field, _sensors, _sensorsOfSd, _means, _variances) = (field, sensors, isFirst ? null : sensors, means, variances);
        (_matched, _matches, _values, _noise) = (rows, Arrays.Indices(values.Length), [.. values], new double[values.Length]);
        _needsSweep = false;
        Match();
        _isShown = !NeedsFactor && !_needsSweep;
        if (_isShown)
        {
            Show(execution);
        }

        Refinement = 1;
    }
}
