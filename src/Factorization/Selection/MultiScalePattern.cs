using System.Numerics;
using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>
/// The pattern that kriging and fitting use: compact groups that select from candidates at several scales. A pick that is left out
/// costs its gain in the factor's Kullback–Leibler divergence, and a mean's error in posterior sds is about the root of all that its
/// columns leave out. So picks stop at a gain near 10⁻⁴, which gives about 0.02 sd. The constants move effort to where that error is
/// greatest; the <c>exactness</c> benchmark measures what a change of one does.
/// </summary>
internal static class MultiScalePattern
{
    /// <summary>
    /// The longest side of a group, in length scales. Eight evenly spread points fit well inside it, so it splits only strung-out groups.
    /// Prediction points beside a track each need their own stretch of it, so their groups are tighter.
    /// </summary>
    private const double SiteGroupWidth = 7, TargetGroupWidth = 6;

    /// <param name="own">The points to make columns for, from <see cref="BlockedOrdering"/>.</param>
    /// <param name="count">How many of them, from the coarsest: a wave boundary.</param>
    /// <param name="initial">The points that they were ordered after, which hold the lower ranks.</param>
    /// <param name="matrix">The covariance of both, by rank.</param>
    /// <param name="settings">The effort to spend.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="createBlock">What selection sees in place of the matrix, such as the residual of a low-rank part.</param>
    public static SparsityPattern Build(
        OrderedPoints own, int count, OrderedPoints? initial, KernelSum matrix, SelectionSettings settings, Execution execution,
        Func<MatrixBlock>? createBlock = null)
    {
        int first = initial?.Count ?? 0;
        Schedule schedule = own.Schedule.Prefix(count);
        double width = initial is null ? SiteGroupWidth : TargetGroupWidth;
        Supernodes groups = CompactGrouping.Group(own, schedule, first, settings.GroupSize, width, execution);
        bool rough = matrix.Terms.All(term => term.Kernel.Smoothness <= 0.5);
        createBlock ??= (matrix.Areas is { SelectsExactly: false } areas ? areas.AtAnchors(matrix) : matrix).CreateBlock;
        return SparsityPattern.Build(first, groups, schedule, () => new Chooser(own, initial, createBlock(), settings, rough), execution);
    }

    /// <summary>The factor on that pattern.</summary>
    public static RankedFactor Factor(
        OrderedPoints own, int count, OrderedPoints? initial, KernelSum matrix, SelectionSettings settings, Execution execution) =>
        RankedFactor.Compute(Build(own, count, initial, matrix, settings, execution), matrix.CreateBlock, execution);

    /// <summary>One worker's choice of each group's rows.</summary>
    private sealed class Chooser(OrderedPoints own, OrderedPoints? initial, MatrixBlock block, SelectionSettings settings, bool rough)
        : IRowChooser
    {
        /// <summary>The coarsest 1/64 of the columns all get the greatest effort.</summary>
        private const double MostCoarseness = 64;

        /// <summary>
        /// The neighbours grow with this power of the coarseness, so they at most double, and all coarse columns add little cost.
        /// </summary>
        private const double CoarseGrowth = 1.0 / 6;

        /// <summary>
        /// The share of the noise variance that counts as detail which no observation can show. A rough field's detail is local, so
        /// much more of it can go: most at the sites, whose errors the noise smooths over, and less at the targets, which show theirs.
        /// </summary>
        private const double UnseenOfSmooth = 0.003, UnseenOfRoughSites = 0.1, UnseenOfRoughTargets = 0.02;

        /// <summary>A rough site whose whole detail is unseen keeps this share of its neighbours.</summary>
        private const double NeighborsOfUnseen = 0.7;

        /// <summary>Noise may loosen the tolerance only so far: smooth kernels amplify a crude column's error in the finer ones.</summary>
        private const double MostLoosening = 30;

        /// <summary>A target with more candidates than this for each neighbour lies beside a dense track.</summary>
        private const double CandidatesBesideTrack = 8;

        /// <summary>
        /// Exact values of a smooth field on such a track give away its gradients, which takes this many times the points to read.
        /// </summary>
        private const double NeighborsForGradients = 2.2;

        /// <summary>Up to this many targets lean on the same rows. The picks of a larger group grow with the root of its size.</summary>
        private const double TargetsSharingRows = 4;

        /// <summary>
        /// Singles select while every member keeps this share of its variance, which is 50 or 500 times what they add to the diagonal.
        /// A smooth kernel's large weights magnify that addition.
        /// </summary>
        private const double LeastRoughShare = 1e-4, LeastSmoothShare = 1e-3;

        private readonly MultiScaleCandidates _candidates = new(own, initial);
        private readonly Selector<float> _singles = new(block);
        private readonly Selector _doubles = new(block);
        private readonly double _unseenNoise = settings.Noise * (rough, initial) switch
        {
            (false, _) => UnseenOfSmooth,
            (true, null) => UnseenOfRoughSites,
            _ => UnseenOfRoughTargets,
        };

        [MethodImpl(Simd.Hot)]
        public void Choose(int group, ReadOnlySpan<int> members, List<int> rows)
        {
            if (settings.Nearest)
            {
                rows.AddRange(_candidates.FindNearest(members, settings.Neighbors));
                return;
            }

            // The error of a coarse column reaches every finer point, and coarse columns are few: they get more effort.
            double share = (members[^1] - (initial?.Count ?? 0) + 1.0) / own.Count, coarseness = Math.Min(MostCoarseness, 1 / share);
            double tolerance = settings.Tolerance * Math.Sqrt(members.Length / coarseness);
            double neighbors = settings.Neighbors * Math.Pow(coarseness, CoarseGrowth);

            // A coarse column stands for 1 / share observations, whose mean has that much less noise. Under the exponential
            // kernel, a point's variance given the coarser ones is near its length scale.
            double unseen = _unseenNoise * share;
            if (initial is null && rough && unseen > own.Scales[members[0]] / 2)
            {
                neighbors *= NeighborsOfUnseen;
            }

            Span<int> candidates = _candidates.Find(members, neighbors);
            if (initial is not null && !rough && settings.Noiseless && candidates.Length > CandidatesBesideTrack * neighbors)
            {
                neighbors *= NeighborsForGradients;
                candidates = _candidates.Find(members, neighbors);
            }

            double breadth = initial is null ? 1 : Math.Sqrt(Math.Max(1, members.Length / TargetsSharingRows));
            int budget = (int)(neighbors * settings.PicksPerNeighbor * breadth);
            (var stop, int before) = (new Stop(budget, tolerance, unseen), rows.Count);
            MoveLast(candidates, members[0]);
            try
            {
                // Exact values of a smooth field tell most by the small differences of close candidates, which singles lose.
                if ((rough || !settings.Noiseless)
                    && Select(_singles, members, candidates, stop, rough ? LeastRoughShare : LeastSmoothShare, rows))
                {
                    return;
                }
            }
            catch (NotPositiveDefiniteException)
            {
                // Whether the matrix or the rounding is at fault, doubles will tell.
            }

            rows.RemoveRange(before, rows.Count - before);
            Select(_doubles, members, candidates, stop, 0, rows);
        }

        /// <summary>Moves the ranks above a given one to the end.</summary>
        [MethodImpl(Simd.Inline)]
        private static void MoveLast(Span<int> ranks, int above)
        {
            for (int next = 0, split = 0; next < ranks.Length; next++)
            {
                int rank = ranks[next];
                (ranks[next], ranks[split]) = (ranks[split], rank);
                split += rank < above ? 1 : 0;
            }
        }

        /// <summary>Appends the picks. False if it gave up, because a member had less than some share of its variance left.</summary>
        [MethodImpl(Simd.Hot)]
        private static bool Select<TNumber>(
            Selector<TNumber> selector, ReadOnlySpan<int> members, ReadOnlySpan<int> candidates, Stop stop, double leastShare, List<int> rows)
            where TNumber : unmanaged, IBinaryFloatingPointIeee754<TNumber>
        {
            selector.Start(members, candidates, stop.Budget);
            for (int picks = 0; selector.LeastShare >= leastShare; picks++)
            {
                double loosening = Math.Min(MostLoosening, 1 + (stop.Unseen / selector.LastVariance));
                if (picks == stop.Budget || !(1 - selector.NextRatio > stop.Tolerance * loosening))
                {
                    return true;
                }

                rows.Add(selector.Pick());
            }

            return false;
        }

        /// <summary>When a group has picked enough.</summary>
        private readonly record struct Stop(int Budget, double Tolerance, double Unseen);
    }
}
