namespace Geostat.Kriging;

/// <summary>
/// Kriges the averages of stretches of track in place of single soundings. Where cloud spoils soundings, it spoils whole
/// stretches, which are then rough and have few soundings left. So an average's error variance is the variance of its
/// soundings plus <paramref name="Scarcity"/> over their number. The automatic choice judges each stretch
/// against the clean ones instead. No sounding is dropped.
/// </summary>
/// <param name="Length">The side of the cells that cut an overpass into stretches, in the model's unit of length.</param>
/// <param name="Scarcity">The error variance of a stretch that has one sounding.</param>
/// <param name="SoundingVariance">The variance of a new sounding about the field, beyond the nugget and its own error.</param>
public sealed record TrackAveraging(double Length, double Scarcity, double SoundingVariance)
{
    /// <summary>What a clean stretch looks like, if stretches are judged against that.</summary>
    internal CleanStretch? Clean { get; init; }
}

/// <summary>A stretch that nothing has spoilt.</summary>
/// <param name="Variance">Of its soundings, on the Gaussian scale.</param>
/// <param name="Count">The soundings of its overpass within one length of it.</param>
internal sealed record CleanStretch(double Variance, double Count);
