namespace Geostat.Factorization;

/// <summary>How the rows of each column are chosen among the coarser points (Huan et al. 2023, sections 5.4 and 6.1).</summary>
public enum PatternKind
{
    /// <summary>Greedy conditional selection, with the nonzeros spread evenly over the columns.</summary>
    Select,

    /// <summary>Every point within ρ length scales.</summary>
    Ball,

    /// <summary>The same number of nearest points for every column.</summary>
    Nearest,

    /// <summary>Greedy conditional selection, with each nonzero going to the column that gains most from it.</summary>
    Global,
}

/// <summary>How the pivots of the low-rank part are chosen (Kaminetz, "Everything is Vecchia", section 4.1).</summary>
public enum PivotRule
{
    /// <summary>The coarsest points of the maximin ordering.</summary>
    FarthestPoint,

    /// <summary>At random.</summary>
    Uniform,

    /// <summary>The greatest variance given the pivots so far.</summary>
    Greedy,

    /// <summary>At random, in proportion to the variance given the pivots so far: randomly pivoted Cholesky.</summary>
    RandomlyPivoted,

    /// <summary>
    /// The greatest fall in Kullback–Leibler divergence, with the diagonal of K⁻¹ estimated by the row norms of a nearest-neighbour factor.
    /// </summary>
    GreedyKlRow,

    /// <summary>The same, with the diagonal of K⁻¹ estimated by each point's variance given its nearest points.</summary>
    GreedyKlColumn,
}

/// <summary>
/// The pattern of a <see cref="SparseFactor"/>. Its density is set by <see cref="Rho"/> or by <see cref="Neighbors"/>. With neither, ρ is 3
/// for points in up to three dimensions and for the ball; otherwise there are 30 neighbours.
/// </summary>
public sealed record FactorOptions
{
    internal const int MostMaximinP = 64;
    private const double DefaultRho = 3;
    private const int DefaultNeighbors = 30;

    /// <summary>A ball's count grows exponentially with the dimension, and has no bound beside a dense cluster.</summary>
    private const int BallLimit = 1024;

    /// <summary>The kind of pattern.</summary>
    public PatternKind Pattern { get; init => field = Enum.IsDefined(value) ? value : throw Outside(nameof(Pattern), value, "a PatternKind"); }

    /// <summary>ρ, the radius of the ball in length scales, from 1. Every other pattern gets at most that ball's nonzeros.</summary>
    public double? Rho { get; init => field = AtLeastOne(value, nameof(Rho)); }

    /// <summary>
    /// The nonzeros of a column besides its diagonal and the pivots. Selection gets the total that so many nearest points have.
    /// </summary>
    public int? Neighbors { get; init => field = value is not < 0 ? value : throw Outside(nameof(Neighbors), value, "zero or more"); }

    /// <summary>ρ_s, from 1: with <see cref="Rho"/>, selection chooses from a ball this many times as wide.</summary>
    public double CandidateRho { get; init => field = AtLeastOne(value, nameof(CandidateRho))!.Value; } = 2;

    /// <summary>
    /// The most points that a column offers to selection, nearest first. The default is four times <see cref="Neighbors"/>, or 1,024 with
    /// <see cref="Rho"/>. The ball itself keeps its nearest 1,024 points, or this many if that is more.
    /// </summary>
    public int? Candidates { get; init => field = value is not < 1 ? value : throw Outside(nameof(Candidates), value, "at least 1"); }

    /// <summary>
    /// λ, from 1: nearby columns whose length scales are within this factor share their rows. 1.5 is usual. Null groups nothing.
    /// </summary>
    public double? Aggregation { get; init => field = AtLeastOne(value, nameof(Aggregation)); }

    /// <summary>
    /// A point's length scale is its distance to the p-th nearest coarser point; from 1 to 64. 2 is more robust where points come in close
    /// pairs.
    /// </summary>
    public int MaximinP { get; init => field = value is >= 1 and <= MostMaximinP ? value : throw Outside(nameof(MaximinP), value, "from 1 to 64"); } = 1;

    /// <summary>The rank of the column Nyström part: the number of pivots, on which every other column is conditioned too.</summary>
    public int Rank { get; init => field = value >= 0 ? value : throw Outside(nameof(Rank), value, "zero or more"); }

    /// <summary>How the pivots are chosen.</summary>
    public PivotRule Pivots { get; init => field = Enum.IsDefined(value) ? value : throw Outside(nameof(Pivots), value, "a PivotRule"); }

    /// <summary>The seed of the random pivot rules.</summary>
    public int Seed { get; init; }

    /// <summary>The neighbourhood that sets the nonzeros, and the one that selection chooses from.</summary>
    internal (Reach Budget, Reach Offer) Reaches(PositiveDefiniteMatrix matrix)
    {
        if (Neighbors is not null && (Rho is not null || Pattern == PatternKind.Ball))
        {
            throw new ArgumentException("Neighbors sets the density in place of Rho, so it cannot be used with Rho or with the ball.");
        }

        if (Neighbors is null && (Rho is not null || Pattern == PatternKind.Ball || matrix.Points is { Dimension: <= 3 }))
        {
            double rho = Rho ?? DefaultRho;
            return (new Reach(Math.Max(BallLimit, Candidates ?? 0), rho), new Reach(Candidates ?? BallLimit, rho * CandidateRho));
        }

        int neighbors = Math.Min(Neighbors ?? DefaultNeighbors, matrix.Size);
        return (new Reach(neighbors), new Reach(Candidates ?? (int)Math.Min(4L * neighbors, matrix.Size)));
    }

    private static double? AtLeastOne(double? value, string name) =>
        value is null or (>= 1 and < double.PositiveInfinity) ? value : throw Outside(name, value, "finite and at least 1");

    private static ArgumentOutOfRangeException Outside(string name, object? value, string allowed) =>
        new(name, value, $"It must be {allowed}.");
}
