using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>What one member of an ensemble kriges.</summary>
/// <param name="Weight">Zero for a best guess that is no member itself.</param>
/// <param name="Rows">Where its rows come from.</param>
/// <param name="Data">Those rows under its own parameters. A tile merges the far ones.</param>
/// <param name="Trend">A trend that was estimated elsewhere, as for a tile.</param>
internal sealed record MemberRows(double Weight, WorkingRows Rows, StandardizedData Data, TrendEstimate? Trend = null);

/// <summary>Observations as a model kriges them: pooled if it pools, and made Gaussian by their weights.</summary>
internal sealed class WorkingRows
{
    /// <summary>A stretch counts as suspect when it has this many times the error variance of a clean one.</summary>
    private const double SpoiltRatio = 30;

    private readonly Observations _observations, _rows;
    private readonly StandardizedData _data;

    /// <param name="model">The model.</param>
    /// <param name="observations">The observations.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="weights">The rows' weights, if they are known.</param>
    public WorkingRows(SpatialModel model, Observations observations, Execution execution, RowWeights? weights = null)
    {
        (_observations, Stretches) = (observations, Stretches.Of(model, observations));
        _rows = Stretches?.AsObservations(model.Averaging!) ?? observations;
        _data = new StandardizedData(model, _rows, observations.Sites.TimeAxis);
        Weights = weights ?? (RowWeights.Find(_data, execution) is { } found ? found with { Selected = null } : null);
        Anomalies = Anomalies.Find(_data, Weights, execution);
    }

    public Stretches? Stretches { get; }

    public RowWeights? Weights { get; }

    public Anomalies? Anomalies { get; }

    /// <summary>
    /// The best guess, then any other members of a model's ensemble. Members that differ only in their covariance or trend share the
    /// weights of the first of them, so that they agree on which rows are wrong.
    /// </summary>
    public static MemberRows[] OfMembers(SpatialModel model, Observations observations, Execution execution)
    {
        ModelChecks.Check(model);
        List<(double Weight, SpatialModel Model)> members = [.. model.Members];
        members.InsertRange(0, model.Equals(members[0].Model) ? [] : [(0, model)]);
        Dictionary<object, WorkingRows> shared = [];
        return [.. members.Select(member =>
        {
            SpatialModel own = member.Model;
            object kind = (own.Transform, own.Likelihood, own.OutlierLimit, own.Averaging, own.LocalSd);
            WorkingRows rows = shared.GetValueOrDefault(kind) ?? (shared[kind] = new WorkingRows(own, observations, execution));
            return new MemberRows(member.Weight, rows, rows.Under(own));
        })];
    }

    /// <summary>The rows with their weights, under this model or one of its kind.</summary>
    public StandardizedData Under(SpatialModel model)
    {
        StandardizedData data = ReferenceEquals(model, _data.Model) ? _data : new(model, _rows, _observations.Sites.TimeAxis);
        return Weights?.Apply(data) ?? data;
    }

    /// <summary>The observations that count for little in the mean.</summary>
    public int[] Suspects()
    {
        int[] rows = Anomalies?.Lone ?? [.. Weights?.Suspects.Where(row => row < _rows.Count) ?? []];
        if (Stretches is null)
        {
            return rows;
        }

        double[] spoilage = _data.Model.Averaging!.Clean is { } clean ? Stretches.Spoilage(clean) : new double[_rows.Count];
        Array.ForEach(rows, stretch => spoilage[stretch] = double.PositiveInfinity);
        return [.. Enumerable.Range(0, _observations.Count).Where(row => spoilage[Stretches.Cells.Labels[row]] > SpoiltRatio)];
    }
}
