namespace Geostat.Factorization;

/// <summary>How much effort a <see cref="MultiScalePattern"/> spends.</summary>
/// <param name="Neighbors">About the number of rows of a column among evenly spread points. Every other count is a multiple of it.</param>
internal sealed record SelectionSettings(int Neighbors = SelectionSettings.DefaultNeighbors)
{
    public const int DefaultNeighbors = 30;

    /// <summary>The most columns that share their rows.</summary>
    public int GroupSize { get; init; } = 8;

    /// <summary>A group stops at this many picks per neighbour, even if more would help. Columns beside dense tracks get that far.</summary>
    public double PicksPerNeighbor { get; init; } = 4;

    /// <summary>A single column stops when the next pick would lower its variance by less than this share.</summary>
    public double Tolerance { get; init; } = 1e-4 * Math.Pow((double)DefaultNeighbors / Neighbors, 3);

    /// <summary>The least noise variance of the observations that the factor will meet. Detail far below it is not worth its cost.</summary>
    public double Noise { get; init; }

    /// <summary>True if the observations that the factor will meet are exact.</summary>
    public bool Noiseless { get; init; }

    /// <summary>Half as many neighbours again, which about halves the error.</summary>
    public SelectionSettings Finer() => this with { Neighbors = Neighbors * 3 / 2, Tolerance = Tolerance / 3 };

    /// <summary>Takes the nearest points and selects nothing: the baseline that selection is measured against.</summary>
    public bool Nearest { get; init; }
}
