using System.Diagnostics;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// Exact kriging that keeps L⁻¹ k for every target. New values or a sensor that moved then cost one pass over those numbers, where a
/// fresh start costs as many passes as half the sensors. Patches of targets catch up one by one, in a round that never favours any.
/// </summary>
internal sealed class DenseMethod : LiveMethod
{
    /// <summary>The map keeps at most this many singles unasked, which is 128 MB.</summary>
    private const double MostEntries = 32e6;

    private const int MostRows = 1000;

    private readonly SensorSystem _system;
    private readonly PatchKriger[] _krigers;
    private readonly Patch[] _patches;
    private readonly Action<int, int> _showWaiting;
    private int[] _all = [];
    private bool _isFactored;

    /// <summary>The patches that wait are those that follow the next one in the round.</summary>
    private int _next, _waiting;

    /// <summary>How many of those wait for more than new values.</summary>
    private int _behind;

    public DenseMethod(LiveRows rows, LiveTargets targets, Execution execution)
        : base(rows, targets, execution)
    {
        (_system, _patches) = (new(rows.Data.Covariance), new Patch[(targets.Count + PatchKriger.Size - 1) / PatchKriger.Size]);
        _krigers = [.. Enumerable.Range(0, execution.Workers).Select(_ => new PatchKriger(_system))];
        _showWaiting = (index, worker) => Show((_next + index) % _patches.Length, _krigers[worker]);
        Change(rows);
    }

    public override bool IsComplete => _isFactored && _waiting == 0;

    /// <summary>How far some rows and targets are to the size at which the sparse method takes over.</summary>
    public static double Load(int rows, int targets) => Math.Max((double)rows / MostRows, (double)rows * targets / MostEntries);

    public override void Change(LiveRows changed)
    {
        base.Change(changed);
        (_all, _isFactored, _waiting) = (_all.Length < changed.Count ? Arrays.Indices(2 * changed.Count) : _all, false, _patches.Length);
        _behind = _patches.Length;
    }

    public override void Update(LiveRows changed)
    {
        int behind = _behind;
        Change(changed);
        _behind = behind;
        if (behind == 0)
        {
            Finish(Updates);
        }
    }

    public override void Step(long deadline)
    {
        for (bool inTime = Factor(deadline); inTime && _waiting > 0; inTime = Stopwatch.GetTimestamp() < deadline)
        {
            Show(_next, _krigers[0]);
            Refinement = Math.Max(Refinement, (_next + 1.0) / _patches.Length);
            (_next, _waiting, _behind) = ((_next + 1) % _patches.Length, _waiting - 1, Math.Max(0, _behind - 1));
        }

        Refinement = IsComplete ? 1 : Refinement;
    }

    public override void Advance() => Finish(Execution);

    public override PatchKriger Around(PointSet points, int index)
    {
        Factor(long.MaxValue);
        return _krigers[0];
    }

    public override void Dispose() => Array.Clear(_patches);

    private bool Factor(long deadline)
    {
        if (!_isFactored && (_isFactored = _system.Follow(Rows, _all.AsSpan(0, Rows.Count), deadline)))
        {
            Array.ForEach(_krigers, static kriger => kriger.Prepare());
        }

        return _isFactored;
    }

    private void Finish(Execution execution)
    {
        Factor(long.MaxValue);
        execution.For(_waiting, _showWaiting);
        (_waiting, _behind, Refinement) = (0, 0, 1);
    }

    private void Show(int patch, PatchKriger kriger)
    {
        int first = patch * PatchKriger.Size, count = Math.Min(PatchKriger.Size, Targets.Count - first);
        kriger.Load(Targets.Points, Targets.Columns, first, 0, count);
        kriger.Krige(ref _patches[patch]);
        Targets.Show(first, kriger.Means.AsSpan(0, count), kriger.Variances);
    }
}
