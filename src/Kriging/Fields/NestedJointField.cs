using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// Targets of a <see cref="NestedField"/>. Each part carries its own field from its nodes to the targets. A variance is what each
/// part leaves when it is known at its nodes, which is computed, plus what the doubt about the nodes passes on. The parts are
/// correlated there, so that term is the mean square of posterior draws: it has no bias, but it scatters.
/// </summary>
internal sealed class NestedJointField : JointField
{
    /// <summary>These many panels of eight draws tell how many more are needed.</summary>
    private const int FirstPanels = 2;

    private readonly NestedField _field;
    private readonly List<Extension> _extensions = [];
    private double _scatter;

    public NestedJointField(NestedField field, PointSet points, int[]? batches, bool forSums, Execution execution)
    {
        _field = field;
        foreach ((int index, LatentPart part) in field.Parts.Index())
        {
            if (part.Extend(points, batches, forSums, execution) is var (factor, ranks))
            {
                _extensions.Add(new Extension(index, part, factor, ranks));
            }
        }
    }

    private NestedJointField(NestedField field, List<Extension> extensions) => (_field, _extensions) = (field, extensions);

    public override double SdScatter => _scatter;

    public override double[][] Krige(NodeSums sums, Execution execution)
    {
        Part[] parts = Split(sums);
        return [.. _field.Means.Chunk(Panel.Lanes).SelectMany(columns =>
        {
            Panel kriged = Carry(parts, (part, panel) => panel.SetLanes([.. columns.Select(means => means[part.Index])]), execution);
            return columns.Select((_, lane) => kriged.Lane(lane));
        })];
    }

    public override JointField With(ConditionedField field) => new NestedJointField((NestedField)field, _extensions);

    public override double[] Variances(NodeSums sums, Execution execution)
    {
        Part[] parts = Split(sums);
        double[] computed = ConditionedField.Combine(
            [.. parts.Select(part => part.Of.Factor.Variances(part.Sums, null, null, execution))],
            [.. parts.Select(part => Math.Pow(part.Of.Part.Sd, 2))]);
        double[] squares = new double[sums.Count];
        int done = 0;
        void DrawUpTo(int panels)
        {
            foreach (float[][] draws in _field.KeptDraws(panels, execution)[done..])
            {
                Carry(parts, (part, panel) => panel.SetSingles(draws[part.Index]), execution).AddSquares(squares);
            }

            done = panels;
        }

        double Drawn(int sum) => squares[sum] / (done * Panel.Lanes);

        DrawUpTo(FirstPanels);
        double squaredShare =
            computed.Select((variance, sum) => Drawn(sum) > 0 ? Math.Pow(Drawn(sum) / (Drawn(sum) + variance), 2) : 0).Average();
        DrawUpTo(Math.Max(FirstPanels, _field.PanelsFor(squaredShare)));
        _scatter = Math.Sqrt(squaredShare / (2 * done * Panel.Lanes));
        return [.. computed.Select((variance, sum) => variance + Drawn(sum))];
    }

    public override double[][] Draw(int[] nodes, int count, int seed, Execution execution)
    {
        double[][] draws = new double[count][];
        var solvers = new PerWorker<NestedSolver>(execution, _field.CreateSolver);
        var splits = new PerWorker<Part[]>(execution, () => Split(new NodeSums(nodes)));
        execution.ForRanges(count, Panel.Lanes, stage: "simulation", job: (start, end, worker) =>
        {
            (NestedSolver solver, Part[] parts) = (solvers[worker], splits[worker]);
            CounterRandom[] randoms = [.. Enumerable.Range(start, Panel.Lanes).Select(draw => new CounterRandom(seed, draw))];
            Panel[] atNodes = _field.Draw(solver, (lane, at) => randoms[lane].Normal(at), execution.Serial);

            // The targets' own deviates come after all that the sites and the nodes can use.
            long next = (long)(_field.Parts.Length + 1) * _field.SiteRanks.Length;
            Panel drawn = Carry(parts, execution: execution.Serial, load: (part, panel) =>
            {
                atNodes[part.Index].Entries[..(part.Part.NodeCount * Panel.Lanes)].CopyTo(panel.Entries);
                for (int rank = part.Part.NodeCount; rank < panel.Rows; rank++, next++)
                {
                    for (int lane = 0; lane < Panel.Lanes; lane++)
                    {
                        panel[rank, lane] = randoms[lane].Normal(next);
                    }
                }
            });
            for (int draw = start; draw < end; draw++)
            {
                draws[draw] = drawn.Lane(draw - start);
            }
        });
        return draws;
    }

    /// <summary>Eight values of each sum, from eight of each part at its nodes, which <paramref name="load"/> writes over zeros.</summary>
    private static Panel Carry(Part[] parts, Action<Extension, Panel> load, Execution execution)
    {
        var result = new Panel(parts[0].Sums.Count);
        foreach ((Extension extension, NodeSums sums, Panel field) in parts)
        {
            field.Entries.Clear();
            load(extension, field);
            PanelSweeps.SolveTransposed(extension.Factor.Columns, field, execution);
            execution.ForRanges(sums.Count, 1024, (start, end, _) => AddSums(sums, field, extension.Part.Sd, result, start, end));
        }

        return result;
    }

    [MethodImpl(Simd.Hot)]
    private static void AddSums(NodeSums sums, Panel field, double sd, Panel result, int start, int end)
    {
        for (int sum = start; sum < end; sum++)
        {
            for (int term = sums.Start(sum), last = sums.Start(sum + 1); term < last; term++)
            {
                result.AddRow(sum, field, sums.Nodes[term], sd * sums.Weight(term));
            }
        }
    }

    /// <summary>
    /// The sums in each part's own ranks. The instants of a period share one node of a lasting part, and become one term.
    /// </summary>
    private Part[] Split(NodeSums sums) => [.. _extensions.Select(extension =>
    {
        (List<int> ranks, List<double> weights, int[] starts) = ([], [], new int[sums.Count + 1]);
        for (int sum = 0; sum < sums.Count; starts[++sum] = ranks.Count)
        {
            for (int term = sums.Start(sum); term < sums.Start(sum + 1); term++)
            {
                // A target that has none of the part takes any node, with no weight.
                int rank = extension.Ranks[sums.Nodes[term] - _field.SiteRanks.Length];
                if (ranks.Count == starts[sum] || ranks[^1] != Math.Max(0, rank))
                {
                    ranks.Add(Math.Max(0, rank));
                    weights.Add(0);
                }

                weights[^1] += rank < 0 ? 0 : sums.Weight(term);
            }
        }

        return new Part(extension, new NodeSums([.. ranks], starts, [.. weights]), new Panel(extension.Factor.Count));
    })];

    /// <summary>A part with its place among the field's, its columns for the targets, and each target's rank or −1.</summary>
    private sealed record Extension(int Index, LatentPart Part, TargetFactor Factor, int[] Ranks);

    /// <summary>An extension with some sums in its ranks, and room for its field.</summary>
    private sealed record Part(Extension Of, NodeSums Sums, Panel Field);
}
