namespace Geostat.Mapping;

/// <summary>Notices for the results whose warnings are plain text.</summary>
internal static class PlainWarnings
{
    private static Notice[] Of(IEnumerable<string> warnings) => [.. warnings.Select(text => Notice.Warning("warning", $"{text}"))];

    extension(Posterior posterior)
    {
        public Notice[] Notices => Of(posterior.Warnings);
    }

    extension(HoldOut holdOut)
    {
        public Notice[] Notices => Of(holdOut.Warnings);
    }

    extension(FitReport report)
    {
        public Notice[] Notices => Of(report.Warnings);
    }

    extension(SensorPlan plan)
    {
        public Notice[] Notices => Of(plan.Warnings);
    }
}
