using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>A checked request for new sensors, in standardized units. Its candidates are those that may be chosen.</summary>
internal sealed class Study : IStudy
{
    private const int MostCheapPoints = 5000;

    /// <summary>The kernel entries, about two seconds' worth, up to which the automatic method stays exact.</summary>
    private const double CheapWork = 1.5e9;

    private readonly int _distinctCount;
    private PointCovariance? _initial;

    public Study(Network network, Sites candidates, PlacementOptions options)
    {
        RequireSome(candidates, "candidate");
        RequireSome(options.Targets ?? candidates, "target");
        Network = network;
        ModelPoints all = network.Locate(candidates);
        Targets = TargetSet.Of(options.Targets is null ? all : network.Locate(options.Targets), options.Weights);
        double[] costs = PerPoint(options.Costs, all.Count, fallback: 1, "cost", "candidate", zeroAllowed: false);
        double[] errors = PerPoint(
            options.Errors.Length == 1 ? Arrays.Filled(all.Count, options.Errors.Span[0]) : options.Errors,
            all.Count,
            0,
            "error",
            "candidate",
            true);

        var open = new OpenSites(network, all.Points, options.Spacing);
        bool[] excluded = options.Excluded?.Contains(candidates) ?? new bool[all.Count];
        Indices = [.. Enumerable.Range(0, all.Count).Where(i => open.IsOpen(i) && !excluded[i])];
        int inArea = excluded.Count(inside => inside), crowded = all.Count - inArea - Indices.Length;
        RuledOut = (inArea > 0 ? $" {Words.Count(inArea)} of the {Words.Count(all.Count)} candidates lie in the excluded area." : "")
            + (
                crowded > 0
                    ? $" {Words.Count(crowded)} of the {Words.Count(all.Count)} candidates lie "
                    + $"{(options.Spacing > 0 ? "within the spacing of" : "on")} an existing station."
                    : "");
        if (Indices.Length == 0)
        {
            double farthest = Enumerable.Range(0, all.Count).Max(i => excluded[i] ? 0 : open.Clearance(i));
            throw new InputException(
                $"No candidate can be chosen.{RuledOut}"
                    + (farthest > 0 ? $" The farthest from any station is {Length(farthest)} away." : ""));
        }

        (Candidates, Costs, Sites) = (all.Subset(Indices), costs.Take(Indices), open.Subset(Indices));
        Unspaced = open.Subset([.. Enumerable.Range(0, all.Count).Where(i => !open.IsTaken(i) && !excluded[i])]);
        Noise = Array.ConvertAll(Indices, i => network.Nugget + Math.Pow(errors[i] / network.Unit, 2));
        var distinct = new DistinctPoints(Targets.Points.Points.Concat(Candidates.Points), null);
        (_distinctCount, CandidatesAreTargets) =
            (distinct.Points.Count, distinct.Labels.Take(Targets.Count).Max() == distinct.Points.Count - 1);
    }

    public Network Network { get; }

    /// <summary>The caller's index of each candidate.</summary>
    public int[] Indices { get; }

    public ModelPoints Candidates { get; }

    public double[] Costs { get; }

    /// <summary>The noise variance of a sensor at each candidate.</summary>
    public double[] Noise { get; }

    public TargetSet Targets { get; }

    /// <summary>True if every candidate is also a target.</summary>
    public bool CandidatesAreTargets { get; }

    /// <summary>The candidates before any choice. Choose from a copy.</summary>
    public OpenSites Sites { get; }

    /// <summary>The candidates that could be chosen at a smaller spacing.</summary>
    public OpenSites Unspaced { get; }

    /// <summary>Sentences on the candidates that were left out, each after a space.</summary>
    public string RuledOut { get; }

    public int RandomCount => _distinctCount + Network.SiteCount <= 20_000 ? 20 : 4;

    public static void RequireSome(Sites sites, string name)
    {
        if (sites.Count == 0)
        {
            throw new InputException($"There is no {name} site. At least one is needed.");
        }
    }

    /// <summary>One finite number from zero up for each point.</summary>
    public static double[] PerPoint(ReadOnlyMemory<double> values, int count, double fallback, string name, string point, bool zeroAllowed)
    {
        double[] result = values.IsEmpty ? Arrays.Filled(count, fallback) : Rows.Checked(values, count, $"The {point}s' {name}").ToArray();
        int bad = Array.FindIndex(result, value => value < 0 || (value == 0 && !zeroAllowed));
        return bad < 0 ? result : throw new InputException(
            $"The {name} of the {point} at index {bad} is {Words.Number(result[bad])}; "
                + $"it must be {(zeroAllowed ? "0 or more" : "above 0")}.");
    }

    /// <summary>A length for a message, rounded down so that it can be asked for.</summary>
    public string Length(double length)
    {
        double step = Math.Pow(10, Math.Floor(Math.Log10(length)) - 2);
        return Words.Number(Math.Floor(length / step) * step)
            + (
                Network.Space.Crs.IsNone
                    ? ""
                    : Network.Space.IsSphere || Network.Space.Crs.MetresPerUnit == 1 ? " m" : $" {Network.Space.Crs.UnitName}");
    }

    public Network With(int[] chosen) => Network.With(Candidates.Subset(chosen), Noise.Take(chosen));

    public Network After(int[] steps) => With(Array.ConvertAll(steps, index => Array.BinarySearch(Indices, index)));

    /// <summary>Whether the study is worked exactly on a network of this many sites.</summary>
    public bool IsExact(int sites)
    {
        double points = _distinctCount + Network.SiteCount;
        return Network.Solutions.IsExact(
            points <= MostCheapPoints && points * Math.Min(Candidates.Count, Targets.Count) / Panel.Lanes * sites <= CheapWork);
    }

    /// <summary>The covariance of the candidates, then the targets, given some new sensors.</summary>
    public PointCovariance Covariance(int[] chosen, Execution execution)
    {
        PointCovariance Compute() =>
            With(chosen).Covariance(Candidates.Concat(Targets.Points), IsExact(Network.SiteCount + chosen.Length), execution);
        return chosen.Length == 0 ? _initial ??= Compute() : Compute();
    }

    public double[] Baseline(int count, CounterRandom? random, Execution execution)
    {
        List<int> chosen = Sites.Copy().Fill(count, random);
        var design = new Design(this, execution);
        List<double> curve = [design.Sd];
        foreach (int[] batch in chosen.Chunk(Panel.Lanes))
        {
            design.Refresh();
            design.Load(batch);
            for (int lane = 0; lane < batch.Length; lane++)
            {
                design.Add(lane);
                curve.Add(design.Sd);
            }
        }

        // The spacing may leave a design short of sites.
        return [.. curve, .. Enumerable.Repeat(curve[^1], count - chosen.Count)];
    }
}
