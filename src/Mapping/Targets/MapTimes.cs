namespace Geostat.Mapping;

/// <summary>
/// When results are wanted: at one time, as a series, or as means over periods. The default is the middle of the data's span.
/// </summary>
public sealed record MapTimes
{
    /// <summary>
    /// A time such as <c>2016-12-01</c>, several with commas between them, or a period <c>START..END</c> to average over.
    /// </summary>
    public string? AtTime { get; init; }

    /// <summary>
    /// The step of a series through the period or the data's span, such as <c>6h</c>, <c>10d</c>, <c>month</c> or <c>year</c>.
    /// </summary>
    public string? Every { get; init; }

    /// <summary>Gives means over each step of the series, or else over the data's span.</summary>
    public bool TimeMean { get; init; }

    /// <summary>A time, or a period <c>START..END</c>. Every result is then the difference from it.</summary>
    public string? ChangeFrom { get; init; }

    /// <summary>The instants that stand for each period. The default depends on the model's time range and the number of targets.</summary>
    public int? TimePoints { get; init; }
}
