using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>A CF ragged array: each observation belongs to one station, profile or trajectory.</summary>
/// <param name="Instances">The dimension of the stations.</param>
/// <param name="Samples">The dimension of the observations.</param>
/// <param name="Owners">Each observation's station, or -1.</param>
internal sealed record RaggedLink(ArrayDimension Instances, ArrayDimension Samples, Lazy<long[]> Owners)
{
    /// <summary>The samples are those cells of a grid that have data, and the instances are one of its axes (CF section 8.2).</summary>
    public bool IsGathered { get; private init; }

    /// <summary>
    /// The links that count variables (sample_dimension), index variables (instance_dimension) and lists of cells (compress) declare.
    /// </summary>
    public static List<RaggedLink> Find(List<ArrayVariable> variables)
    {
        var links = new List<RaggedLink>();
        foreach (ArrayVariable variable in variables.Where(each => each.Shape.Length == 1 && !each.IsText))
        {
            ArrayDimension? Called(string? name) => name is null
                ? null
                : variables.OrderBy(each => each.Group != variable.Group).SelectMany(each => each.Shape)
                    .FirstOrDefault(dimension => dimension.Name == name);
            ArrayDimension own = variable.Shape[0];
            if (Called(variable.Text("sample_dimension")) is { } samples)
            {
                links.Add(new(own, samples, new(() => FromCounts(variable, samples.Length))));
            }
            else if (Called(variable.Text("instance_dimension")) is { } instances)
            {
                links.Add(new(instances, own,
                    new(() => [.. Values(variable).Select(owner => owner >= 0 && owner < instances.Length ? (long)owner : -1)])));
            }

            ArrayDimension?[] axes =
                Array.ConvertAll(variable.Text("compress")?.Split(' ', StringSplitOptions.RemoveEmptyEntries) ?? [], Called);
            for (int axis = 0; axis < axes.Length && Array.TrueForAll(axes, each => each?.Length > 0); axis++)
            {
                (long step, long length) = ((long)ArrayVariable.CellCount(axes[(axis + 1)..]!), axes[axis]!.Length);
                links.Add(new(axes[axis]!, own,
                    new(() => [.. Values(variable).Select(cell => cell >= 0 ? (long)cell / step % length : -1)]))
                { IsGathered = true });
            }
        }

        return links;
    }

    private static IEnumerable<double> Values(ArrayVariable variable)
    {
        var reader = new VariableReader(variable);
        return Enumerable.Range(0, checked((int)variable.Shape[0].Length)).Select(index => reader.Number(index));
    }

    private static long[] FromCounts(ArrayVariable counts, long samples) =>
        [.. Values(counts).SelectMany((count, owner) => Enumerable.Repeat((long)owner, count > 0 ? (int)count : 0))
            .Concat(Enumerable.Repeat(-1L, (int)samples)).Take(checked((int)samples))];
}

/// <summary>
/// The dimensions that rows run along when some variables are read together. Variables with fewer are repeated over the others.
/// </summary>
internal sealed class RowSpace
{
    private readonly List<ArrayDimension> _dimensions = [];
    private readonly List<RaggedLink> _links;

    public RowSpace(IEnumerable<ArrayVariable> variables, List<RaggedLink> links)
    {
        _links = links;
        foreach (ArrayVariable variable in variables.OrderByDescending(each => ArrayVariable.CellCount(each.Shape)))
        {
            // Stations give way to their observations.
            _dimensions.RemoveAll(dimension => links.Exists(link => link.Instances == dimension && variable.Shape.Contains(link.Samples)));
            Func<long, long>?[] indexers = Match(variable, out _);
            _dimensions.AddRange(variable.Shape.Where((_, axis) => indexers[axis] is null));
        }
    }

    public double Count => ArrayVariable.CellCount(_dimensions);

    public string Describe() =>
        string.Join(" by ", _dimensions.Select(dimension => $"{dimension.Name} {Words.Count(dimension.Length)}".Trim()));

    /// <summary>Whether the variable has a cell for each row.</summary>
    public bool Covers(ArrayVariable variable) => !Match(variable, out _).Contains(null);

    /// <summary>The index of the variable's cell for a row, or -1; and whether those indices mostly ascend.</summary>
    public Func<long, long> Indexer(ArrayVariable variable, out bool inOrder)
    {
        ArrayDimension[] shape = variable.Shape;
        Func<long, long>?[] indexers = Match(variable, out inOrder);
        if (inOrder && ArrayVariable.CellCount(shape) == Count)
        {
            return row => row;
        }

        return row =>
        {
            long index = 0;
            for (int axis = 0; axis < shape.Length && index >= 0; axis++)
            {
                index = indexers[axis]!(row) is >= 0 and var position ? index * shape[axis].Length + position : -1;
            }

            return index;
        };
    }

    /// <summary>Dimensions match by name, or by length where one has no name of its own.</summary>
    private static bool IsAnonymous(ArrayDimension dimension) => dimension.Name?.StartsWith("phony_dim", StringComparison.Ordinal) != false;

    /// <summary>For each of the variable's dimensions, a row's position along it; null where rows do not have it.</summary>
    private Func<long, long>?[] Match(ArrayVariable variable, out bool inOrder)
    {
        var used = new List<int>();
        bool isRagged = false;
        Func<long, long>? Along(ArrayDimension wanted, int depth)
        {
            int[] free = [.. Enumerable.Range(0, _dimensions.Count).Where(axis => _dimensions[axis].Length == wanted.Length)];

            // Both axes of a grid may be reached through the one list of its cells.
            free = depth > 0 ? free : Array.FindAll(free, axis => !used.Contains(axis));
            int found = free.Where(axis => _dimensions[axis] == wanted)
                .Concat(free.Where(axis => IsAnonymous(wanted) || IsAnonymous(_dimensions[axis]))).FirstOrDefault(-1);
            if (found >= 0)
            {
                used.Add(found);
                long step = (long)ArrayVariable.CellCount(_dimensions.Skip(found + 1));
                return row => row / step % wanted.Length;
            }

            RaggedLink? link = depth < 3 ? _links.Find(each => each.Instances == wanted) : null;
            Func<long, long>? sample = link is null ? null : Along(link.Samples, depth + 1);
            isRagged |= sample is not null;
            return sample is null ? null : row => sample(row) is >= 0 and var position ? link!.Owners.Value[position] : -1;
        }

        Func<long, long>?[] indexers = Array.ConvertAll(variable.Shape, dimension => dimension.Length == 1 ? _ => 0 : Along(dimension, 0));
        inOrder = !isRagged && used.SequenceEqual(Enumerable.Range(0, used.Count));
        return indexers;
    }
}
