namespace Geostat.Mapping;

/// <summary>Notices for the results whose warnings are plain text.</summary>
internal static class PlainWarnings
{
    private static Notice[] Of(IEnumerable<string> warnings) => [.. warnings.Select(text => Notice.Warning("warning", $"{text}"))];

    extension(SensorPlan plan)
    {
        public Notice[] Notices => Of(plan.Warnings);
    }
}
