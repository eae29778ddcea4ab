using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The sensors that report, as Gaussian rows in standardized units. Their values and positions can be changed in place, with no
/// allocation. With <see cref="LiveTargets"/>, this is all that a live map asks of a model.
/// </summary>
internal sealed class LiveRows
{
    /// <summary>For each column of the trend, the horizontal axis that it is linear in and its slope, or no slope.</summary>
    private readonly (int Axis, double Slope)[] _slopes;
    private readonly ValueTransform _transform;

    /// <summary>The system of the caller's coordinates.</summary>
    private readonly CoordinateSystem _crs;

    /// <param name="data">The working rows. Their arrays are taken over.</param>
    public LiveRows(StandardizedData data)
    {
        (Data, Columns) = (data, data.Basis.Columns(data.Sites));
        (_crs, _transform) = (data.Variables[0].Sites.Crs, data.Model.Transform);
        string[] axes = data.Space.IsSphere ? ["towards 0°E", "towards 90°E", "towards the north pole"] : ["x", "y"];
        _slopes =
        [
            .. Columns.Select((_, term) => data.Basis.Describe(term))
                .Select(term => Array.IndexOf(axes, term.Name) is >= 0 and int axis && term.Group == 0 ? (axis, 1 / term.Scale) : (0, 0)),
        ];
    }

    /// <summary>The frame of the rows. Its sites are those of the time when it was made.</summary>
    public StandardizedData Data { get; }

    public int Count => Values.Length;

    public PointSet Points => Data.Covariance.Points;

    public double[][] Columns { get; }

    public double[] Values => Data.Values;

    public double[] Noise => Data.Noise;

    /// <summary>What suspect rows add to the map under heavy tails.</summary>
    public Anomalies? Anomalies { get; private init; }

    /// <summary>True if <see cref="Place"/> does all that a new position takes.</summary>
    public bool CanPlace => Data.Model.LocalSd is null && Anomalies is null;

    /// <summary>True if every row is its own working row.</summary>
    /// <exception cref="InputException">The rows do not suit the model.</exception>
    public static bool ArePlain(StandardizedData data) =>
        data.Model.Transforms.Zip(data.Variables, Family.Of).ToArray().All(family => family is null)
        && data.Model is { Likelihood: not Likelihood.Student, OutlierLimit: null };

    /// <summary>The working rows of counts, censored rows and heavy tails.</summary>
    public static LiveRows Weigh(StandardizedData data, Execution execution)
    {
        RowWeights? weights = RowWeights.Find(data, execution);
        return new(weights?.Apply(data) ?? data) { Anomalies = Anomalies.Find(data, weights, execution) };
    }

    /// <summary>True if a plain row stays plain with this reading.</summary>
    public bool CanRead(double value) =>
        double.IsFinite(_transform.Forward(value)) && (value > _transform.Least || _transform is { Censors: false, IsChosen: false });

    public int Batch(int row) => Data.Covariance.Batches?[row] ?? -1;

    /// <summary>Gives a plain row a new reading.</summary>
    public void Read(int row, double value) => Values[row] = (_transform.Forward(value) - Data.Offset) / Data.UnitOf(row);

    /// <summary>Moves one of some points to the caller's coordinates, and its columns of the trend with it.</summary>
    /// <exception cref="InputException">The model's system has no such place. Nothing is changed.</exception>
    public void Place(double x, double y, PointSet points, double[][] columns, int index)
    {
        (double east, double north) = (x, y);
        _crs.Transform(new Span<double>(ref east), new Span<double>(ref north), Data.Space.Crs);
        if (!double.IsFinite(east + north) || (Data.Space.IsSphere && Math.Abs(north) > 90))
        {
            throw new InputException($"The point ({Words.Number(x)}, {Words.Number(y)}) has no position in the model's coordinate system.");
        }

        Span<double> point = points.Coordinates.AsSpan(index * points.Dimension, points.Dimension), moved = [east, north, 0];
        if (Data.Space.IsSphere)
        {
            ModelSpace.OnSphere(east, north, moved);
        }

        for (int term = 0; term < _slopes.Length; term++)
        {
            (int axis, double slope) = _slopes[term];
            columns[term][index] += slope * (moved[axis] - point[axis]);
        }

        moved[..Data.Space.Horizontal].CopyTo(point);
        Data.Space.Detours?.Write(east, north, Data.Space.Crs, point[Data.Space.FirstDetourAxis..]);
    }
}
