namespace Geostat.Mapping;

/// <summary>A ranked plan of sensors to add, or of stations to remove.</summary>
public sealed class RankedSites
{
    internal RankedSites(SensorPlan plan, PointTable sites, BaselineDesigns? baselines) =>
        (Plan, Sites, Baselines) = (plan, sites, baselines);

    /// <summary>The choices, and the sd that they leave.</summary>
    public SensorPlan Plan { get; }

    /// <summary>The chosen sites in order, with their own columns and then the plan's.</summary>
    public PointTable Sites { get; }

    /// <summary>The random and space-filling designs, if they were asked for.</summary>
    public BaselineDesigns? Baselines { get; }
}
