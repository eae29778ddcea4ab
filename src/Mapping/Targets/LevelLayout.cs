namespace Geostat.Mapping;

/// <summary>Lays out the steps along z of a 3-D grid or a section.</summary>
internal static class LevelLayout
{
    /// <summary>The most levels when no step is given.</summary>
    private const int UsualInVolume = 40, UsualInSection = 200;

    /// <summary>The given levels, or round ones that cover the observations.</summary>
    /// <param name="run">The run.</param>
    /// <param name="where">The request.</param>
    /// <param name="data">The observations' sites, which have z; null for none.</param>
    /// <param name="axis">What their files say of z.</param>
    public static Levels Resolve(JobRun run, MapPlaces where, Sites? data, VerticalAxis? axis)
    {
        (double Low, double High)? observed = data is null ? null : Rows.Range(data.Z.Span);
        if ((where.ZExtent ?? observed) is not (double low, double high) || (low == high && where.ZCell is null))
        {
            throw new InputException($"No observations at several heights suggest the levels. Give `ZExtent`.");
        }

        if (observed is (double least, double greatest) && (greatest < low || least > high))
        {
            run.Warn("grid-away-from-data", $"No observation lies within `ZExtent`: their z runs from {least:G9} to {greatest:G9}.");
        }

        double step = where.ZCell ?? Ticks.RoundUp((high - low) / (where.Section is null ? UsualInVolume : UsualInSection));
        low = where.ZExtent is null ? Math.Floor(low / step) * step : low;
        double count = Math.Max(1, Math.Ceiling(((high - low) / step) - 1e-9));
        RequireRoom(count);
        return new(low, step, (int)count, axis?.IsDown == true) { Unit = axis?.Unit };
    }

    /// <summary>Refuses more cells than the memory can hold at once.</summary>
    public static void RequireRoom(double cells)
    {
        // They are kriged in parts, so each costs only its position and its results.
        const double BytesPerCell = 100;
        if (cells > Math.Min(Array.MaxLength, Memory.Available / BytesPerCell))
        {
            throw new InputException($"{cells:N0} cells are too many for the memory. Make `Cell` or `ZCell` larger, or `ZExtent` smaller.");
        }
    }

    public static void Describe(Summary summary, Levels levels)
    {
        summary.Add("", $"{levels.Count:N0} levels of {levels.Step:G9}, from z = {levels.Low:G9} to {levels.High:G9}");
        summary.AddJson(json => json["levels"] = new JsonObject
        {
            ["count"] = levels.Count,
            ["cell"] = levels.Step,
            ["extent"] = new JsonArray(levels.Low, levels.High),
        });
    }
}
