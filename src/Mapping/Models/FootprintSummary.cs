namespace Geostat.Mapping;

/// <summary>Says that a model takes its rows as means over areas.</summary>
internal static class FootprintSummary
{
    public static void Add(Summary summary, SpatialModel model, Observations rows)
    {
        if (!RowAreas.Matter(model, rows))
        {
            return;
        }

        double size = rows.Secondary.Prepend(rows).Select(variable => variable.Footprints).OfType<Footprints>().First()
            .UsualSize(model.Crs);
        string again = model.Report is null ? "" : ", so the kernel and its sizes were fitted again after that choice";
        summary.Add("Footprints", $"the rows are means over areas about {ModelSummary.Length(size, model.Crs)} wide{again}");
        summary.AddJson(json => json["footprint"] = size);
    }
}
