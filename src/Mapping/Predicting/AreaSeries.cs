namespace Geostat.Mapping;

/// <summary>What a map says of one area at one time.</summary>
/// <param name="Area">Its size.</param>
/// <param name="Mean">The mean over it.</param>
/// <param name="Above">The size of the part that is over each limit.</param>
internal sealed record AreaResult(double Area, Uncertain Mean, Uncertain[] Above)
{
    public Uncertain Total => Mean.Times(Area);
}

/// <summary>The results of some areas, which are regions or the mapped cells of a grid, at each time.</summary>
/// <param name="Names">What to call each area.</param>
/// <param name="Limits">The limits of <see cref="AreaResult.Above"/>; none if only the means are known.</param>
/// <param name="Results">By time, then by area.</param>
/// <param name="Crs">The system that the sizes are measured in.</param>
internal sealed record AreaSeries(string[] Names, double[] Limits, AreaResult[][] Results, CoordinateSystem Crs)
{
    /// <summary>The unit of the sizes; null if the coordinates have none.</summary>
    public string? AreaUnit => Crs switch
    {
        { IsNone: true } => null,
        { IsGeographic: true } or { MetresPerUnit: 1 } => "m²",
        _ => $"{Crs.UnitName}²",
    };

    /// <summary>The bands that `Totals` adds, each with the way to read it.</summary>
    public IEnumerable<(BandInfo Band, Func<AreaResult, double> Value)> Bands(string? unit)
    {
        string? product = unit is null || AreaUnit is null ? null : $"{unit} × {AreaUnit}";
        yield return (new("area") { Title = "Area", Unit = AreaUnit }, result => result.Area);
        yield return (new("total") { Title = "Total", Unit = product }, result => result.Total.Mean);
        yield return (new("total_sd") { Title = "Sd of the total", Unit = product, Kind = BandKind.Spread }, result => result.Total.Sd);
        foreach ((int index, double limit) in Limits.Index())
        {
            (string name, string title) = ($"area_above_{MapBands.Spell(limit)}", $"Area above {Words.Number(limit)} {unit}".TrimEnd());
            yield return (new(name) { Title = title, Unit = AreaUnit }, result => result.Above[index].Mean);
            var spread = new BandInfo($"{name}_sd") { Title = $"{title}, sd", Unit = AreaUnit, Kind = BandKind.Spread };
            yield return (spread, result => result.Above[index].Sd);
        }
    }
}
