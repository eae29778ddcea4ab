namespace Geostat.Mapping;

/// <summary>The results of areas as people read them: in fitting units, as tables and as charts.</summary>
internal sealed class AreaWords(AreaSeries series, Legend legend, bool isPositive, bool hasTotals)
{
    /// <summary>More lines than this cannot be told apart in one chart.</summary>
    public const int MostCharted = 6;

    private readonly int[][] _steps = BandInfo.Steps(legend.Bands);

    /// <summary>The unit in which sizes are shown, and how many of the series' own make one.</summary>
    private readonly (string? Name, double Size) _area = (series.AreaUnit, series.Results.Max(step => step.Max(one => one.Area))) switch
    {
        ("m²", >= 1e7) => ("km²", 1e6),
        ("m²", >= 1e4) => ("ha", 1e4),
        (var unit, _) => (unit, 1),
    };

    public AreaSeries Series => series;

    public bool HasTotals => hasTotals;

    public string? Unit => legend.Bands[0].Unit;

    /// <summary>"mean", or "mean change from" a time.</summary>
    public string Quantity => char.ToLowerInvariant(legend.Bands[0].Title[0]) + legend.Bands[0].Title[1..];

    public bool IsChange => legend.Bands[0].Kind == BandKind.Difference;

    public bool CanChart => _steps.Length > 1 && series.Names.Length <= MostCharted;

    public string? When(int step) => legend.Bands[_steps[step][0]].When(legend.TimeAxis);

    public string Area(double size) => $"{Uncertain.Round(size / _area.Size)} {_area.Name ?? "square units"}";

    public string Area(Uncertain size) => size.Times(1 / _area.Size).Show(_area.Name ?? "square units");

    public string Total(AreaResult result) => result.Total.Show(TotalUnit);

    public string Limit(int limit) => $"{Words.Number(series.Limits[limit])} {Unit}".TrimEnd();

    /// <summary>A header, then a row for each area at each time.</summary>
    public List<string[]> Table()
    {
        static string Head(string title, string? unit) => unit is null ? title : $"{title} ({unit})";
        bool hasNames = series.Names.Length > 1, hasTimes = When(0) is not null;
        string[] Row(string name, string? when, string area, string mean, string total, IEnumerable<string> above) =>
            [.. new[] { hasNames ? name : null, hasTimes ? when : null, area, mean, hasTotals ? total : null }.OfType<string>(), .. above];
        return
        [
            Row("Region", "Time", Head("Area", _area.Name), Head(IsChange ? "Mean change" : "Mean", Unit), Head("Total", TotalUnit),
                series.Limits.Select((_, limit) => Head($"Area over {Limit(limit)}", _area.Name))),
            .. from area in Enumerable.Range(0, series.Names.Length)
               from step in Enumerable.Range(0, _steps.Length)
               let result = series.Results[step][area]
               select Row(
                   series.Names[area], When(step), Uncertain.Round(result.Area / _area.Size), result.Mean.Show(), result.Total.Show(),
                   result.Above.Select(size => size.Times(1 / _area.Size).Show())),
        ];
    }

    /// <summary>The mean and each area over a limit through time, with their 90% bands.</summary>
    public Chart[] Charts()
    {
        double[] times = [.. _steps.Select(step => legend.Bands[step[0]].Time!.Value)];
        Chart Through(string title, string? unit, Func<AreaResult, (double Mean, double Low, double High)> read) =>
            new(title, legend.TimeAxis.IsCalendar ? "" : "Time", unit ?? "", [.. series.Names.Select((name, area) =>
            {
                var values = Array.ConvertAll(series.Results, step => read(step[area]));
                return new Series(name, SeriesStyle.Line, times, Array.ConvertAll(values, value => value.Mean))
                {
                    Band = (Array.ConvertAll(values, value => value.Low), Array.ConvertAll(values, value => value.High)),
                };
            })])
            {
                Times = legend.TimeAxis,
                Note = "The band is the 90% interval." + (legend.Bands[0].TimeEnd is null ? "" : " Each period is drawn at its start."),
            };
        static (double, double, double) Within(Uncertain number, bool isPositive, double most = double.PositiveInfinity) =>
            (number.Mean, number.Interval(isPositive).Low, Math.Min(most, number.Interval(isPositive).High));
        return
        [
            .. series.Limits.Select((_, limit) => Through($"Area over {Limit(limit)}", _area.Name, result =>
                Within(result.Above[limit].Times(1 / _area.Size), isPositive: true, result.Area / _area.Size))),
            Through(legend.Bands[0].Title, Unit, result => Within(result.Mean, isPositive && !IsChange)),
        ];
    }

    private string? TotalUnit => series.AreaUnit is null ? null : $"{Unit ?? legend.Name} × {series.AreaUnit}";
}
