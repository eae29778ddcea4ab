using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Kriging;

namespace LiveWindow;

/// <summary>Simulated sensors in a square, and their live map. It knows nothing of the window.</summary>
internal sealed class SensorField : IDisposable
{
    /// <summary>The square's side, in cells and in the unit of the coordinates.</summary>
    public const int Side = 256;

    private static readonly SpatialModel Model = new(Kernel.Matern52, variance: 1, range: 45, nugget: 0.01);
    private static readonly TimeSpan Budget = TimeSpan.FromMilliseconds(6);

    private readonly LiveMap _map;
    private double[] _readings;
    private SteppedJob<(double X, double Y)>? _search;
    private double _time;

    public SensorField(int count)
    {
        var random = new Random(1);
        Sensors = [.. Enumerable.Range(0, count).Select(_ => (Side * random.NextDouble(), Side * random.NextDouble()))];
        _readings = [.. Sensors.Select(Truth)];
        var sites = new Sites(Sensors.Select(at => at.X).ToArray(), Sensors.Select(at => at.Y).ToArray());
        _map = new LiveMap(Model, new Observations(sites, _readings), Cells(Side), Mean, Sd);
    }

    public List<(double X, double Y)> Sensors { get; }

    /// <summary>Row by row from the top, as a texture has them.</summary>
    public float[] Mean { get; } = new float[Side * Side];

    public float[] Sd { get; } = new float[Side * Side];

    /// <summary>One frame: every sensor reads, and the map and any search get their share of the time.</summary>
    public void Advance(double seconds)
    {
        _time += seconds;
        for (int i = 0; i < _readings.Length; i++)
        {
            _readings[i] = Truth(Sensors[i]);
        }

        _map.Update(_readings);
        _map.Step(Budget);
        if (_search?.Step(Budget) == true)
        {
            Add(_search.Result);
            _search = null;
        }
    }

    public void Move(int sensor, (double X, double Y) to)
    {
        _map.Move(sensor, to.X, to.Y);
        Sensors[sensor] = to;
    }

    public void Add((double X, double Y) at)
    {
        _map.Add(at.X, at.Y, Truth(at));
        Sensors.Add(at);
        _readings = new double[Sensors.Count];
    }

    public void Remove(int sensor)
    {
        _map.Remove(sensor);
        Sensors.RemoveAt(sensor);
        _readings = new double[Sensors.Count];
    }

    /// <summary>Starts to seek the site that lowers the map's variance most. A later frame adds a sensor there.</summary>
    public void AddBest()
    {
        (Observations now, Sites sites) = (_map.GetSensors(), Cells(32).Centers());
        _search ??= new(execution =>
        {
            SensorPlan plan = SensorPlacement.Add(Model.Condition(now, null, execution), sites, new() { Count = 1 }, execution);
            return (sites.X.Span[plan.Choices[0].Index], sites.Y.Span[plan.Choices[0].Index]);
        });
    }

    public (double Mean, double Sd, double SlopeX, double SlopeY) Probe((double X, double Y) at)
    {
        Span<double> found = stackalloc double[4];
        _map.Sample([at.X], [at.Y], found[0..1], found[1..2], found[2..3], found[3..4]);
        return (found[0], found[1], found[2], found[3]);
    }

    public void Dispose()
    {
        _search?.Dispose();
        _map.Dispose();
    }

    private static Grid Cells(int across) =>
        new(CoordinateSystem.None, xMin: 0, yMax: Side, (double)Side / across, (double)Side / across, across, across);

    /// <summary>Two slow waves stand in for the world.</summary>
    private double Truth((double X, double Y) at) =>
        (Math.Sin((at.X / 30) - (0.3 * _time)) * Math.Cos(at.Y / 35)) + (0.7 * Math.Sin(((at.X + at.Y) / 50) + (0.2 * _time)));
}
