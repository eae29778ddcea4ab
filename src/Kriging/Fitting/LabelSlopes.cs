using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>One worker's share of <see cref="CovarianceSlopes"/> that depends on the rows' labels: their noises and their sills.</summary>
/// <param name="labels">By rank.</param>
/// <param name="changes">For each parameter, what it does to noises and sills; null if it leaves them alone.</param>
internal sealed unsafe class LabelSlopes(int[] labels, LabelChange?[] changes)
{
    private int[] _gathered = [];

    /// <summary>The label of a gathered row.</summary>
    public int this[int row] => _gathered[row];

    /// <summary>Prepares for one evaluation of a likelihood. The result serves a worker.</summary>
    /// <param name="labels">By rank.</param>
    /// <param name="terms">The covariance's terms.</param>
    /// <param name="model">The model that they come from.</param>
    /// <param name="parameters">The directions of the derivatives.</param>
    /// <param name="units">What the sills and the nuggets are divided by.</param>
    public static Func<LabelSlopes> Prepare(
        int[] labels, KernelTerm[] terms, SpatialModel model, Parameter[] parameters, (double Sill, double Noise) units)
    {
        LabelChange Of(Parameter parameter)
        {
            double[] noise =
                LabelParameters.Slope(model, parameter, moved => RowLabels.Nuggets(moved).Select(nugget => nugget / units.Noise));
            int term = parameter.IsOfStructure ? parameter.Structure : model.Structures.Count;
            IEnumerable<double> Sills(SpatialModel moved) =>
                Coregionalization.Matrices(moved)[term].SelectMany(row => row).Select(sill => sill / units.Sill);
            return model.Joint is null || term == terms.Length
                ? new LabelChange(noise, -1, [])
                : new LabelChange(noise, term, [.. LabelParameters.Slope(model, parameter, Sills).Chunk(noise.Length)]);
        }

        bool Concerns(Parameter parameter) =>
            parameter.Label > 0 || parameter.Kind == ParameterKind.Nugget
                || (parameter.Kind == ParameterKind.Variance && model.Joint is not null);
        LabelChange?[] changes = Array.ConvertAll(parameters, parameter => Concerns(parameter) ? Of(parameter) : null);
        return () => new LabelSlopes(labels, changes);
    }

    /// <summary>Null if a parameter leaves the noises and the sills alone.</summary>
    public LabelChange? Change(int parameter) => changes[parameter];

    /// <summary>Takes a group's labels. The rows that pad it repeat the first.</summary>
    [MethodImpl(Simd.Hot)]
    public void Gather(ReadOnlySpan<int> indices, int padded)
    {
        _gathered = _gathered.Length < padded ? new int[2 * padded] : _gathered;
        for (int i = 0; i < padded; i++)
        {
            _gathered[i] = labels[indices[i < indices.Length ? i : 0]];
        }
    }

    /// <summary>Writes a panel's entries, each times the sill of its two labels. Without sills it writes nothing.</summary>
    [MethodImpl(Simd.Hot)]
    public void Weigh(double[][]? sills, int panel, double* entries, double* result)
    {
        ReadOnlySpan<int> rows = _gathered.AsSpan(panel * Simd.Tile, Simd.Tile);
        for (int column = 0, at = 0; sills is not null && column < (panel + 1) * Simd.Tile; column++)
        {
            double[] ofColumn = sills[_gathered[column]];
            foreach (int label in rows)
            {
                result[at] = entries[at++] * ofColumn[label];
            }
        }
    }
}

/// <summary>The derivatives of each label's noise, and of the sills of one term or of none (−1).</summary>
internal sealed record LabelChange(double[] Noise, int Term, double[][] Sills);
