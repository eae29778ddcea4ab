using static Geostat.Mapping.ModelSummary;

namespace Geostat.Mapping;

/// <summary>A model's instruments and secondary variables in words.</summary>
internal static class LabelSummary
{
    public static IEnumerable<string> Lines(SpatialModel model)
    {
        // A given model has no estimates, and a saved one has those of its fit.
        string? Estimated(string name, Func<double, string> show) =>
            model.Report?.Estimates.Where(one => one.Name == name)
                .Select(one => $"{show(one.Value)} ± {one.StandardError:G2}")
                .FirstOrDefault();

        if (model.Instruments is { } instruments)
        {
            yield return $"the map has the level of the source {instruments.Reference}, whose nugget that is";
            foreach (Instrument other in instruments.Others)
            {
                string scale = model.BoxCox is null ? "" : " after the transform";
                string bias = Estimated(TrendBasis.Bias(other.Name), Figure) is { } text ? $"bias {text}{scale}, " : "";
                string gain = other.Gain == 1 ? "" : $"gain {Estimated($"gain of {other.Name}", Figure) ?? Figure(other.Gain)}, ";
                yield return $"source {other.Name}: {bias}{gain}nugget {Estimated($"nugget of {other.Name}", Figure) ?? Figure(other.Nugget)}";
            }
        }

        foreach ((int index, SecondaryVariable variable) in (model.Joint?.Variables ?? []).Index())
        {
            int own = index + 1;
            double variance = Coregionalization.Sill(model, own, own);
            double correlation = Coregionalization.Sill(model, 0, own) / Math.Sqrt(variance * model.Variance);
            string transform = variable.Transform.Power is null ? "" : $", of {variable.Transform.Describe()}";
            string shown = Estimated($"correlation with {variable.Name}", value => $"{value:F2}") ?? $"{correlation:F2}";
            yield return $"with {variable.Name}: correlation {shown}, "
                + $"variance {Figure(variance)}, nugget {Figure(model.Joint!.Nugget.Rows[index][own])}{transform}";
        }
    }
}
