using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>One worker's share of <see cref="CovarianceSlopes"/> that depends on the rows' labels: their noises and their sills.</summary>
/// <param name="labels">By rank.</param>
/// <param name="terms">The covariance's terms.</param>
/// <param name="changes">For each parameter, what it does to noises and sills; null if it leaves them alone.</param>
internal sealed unsafe class LabelSlopes(int[] labels, KernelTerm[] terms, LabelSlopes.Change?[] changes)
{
    private int[] _gathered = [];
    private int _count;

    /// <summary>Prepares for one evaluation of a likelihood. The result serves a worker.</summary>
    /// <param name="labels">By rank.</param>
    /// <param name="terms">The covariance's terms.</param>
    /// <param name="model">The model that they come from.</param>
    /// <param name="parameters">The directions of the derivatives.</param>
    /// <param name="units">What the sills and the nuggets are divided by.</param>
    public static Func<LabelSlopes> Prepare(
        int[] labels, KernelTerm[] terms, SpatialModel model, Parameter[] parameters, (double Sill, double Noise) units)
    {
        Change Of(Parameter parameter)
        {
            double[] noise =
                LabelParameters.Slope(model, parameter, moved => RowLabels.Nuggets(moved).Select(nugget => nugget / units.Noise));
            int term = parameter.IsOfStructure ? parameter.Structure : model.Structures.Count;
            IEnumerable<double> Sills(SpatialModel moved) =>
                Coregionalization.Matrices(moved)[term].SelectMany(row => row).Select(sill => sill / units.Sill);
            return model.Joint is null || term == terms.Length
                ? new Change(noise, -1, [])
                : new Change(noise, term, [.. LabelParameters.Slope(model, parameter, Sills).Chunk(noise.Length)]);
        }

        bool Concerns(Parameter parameter) =>
            parameter.Label > 0 || parameter.Kind == ParameterKind.Nugget
                || (parameter.Kind == ParameterKind.Variance && model.Joint is not null);
        Change?[] changes = Array.ConvertAll(parameters, parameter => Concerns(parameter) ? Of(parameter) : null);
        return () => new LabelSlopes(labels, terms, changes);
    }

    /// <summary>True if a parameter's derivative is written here.</summary>
    public bool Owns(int parameter) => changes[parameter] is not null;

    /// <summary>Takes a group's labels, and starts each derivative with its noise.</summary>
    [MethodImpl(Simd.Hot)]
    public void Gather(ReadOnlySpan<int> indices, CovarianceSlopes block)
    {
        (_count, int stride) = (indices.Length, block.Stride);
        _gathered = _gathered.Length < _count ? new int[2 * _count] : _gathered;
        for (int i = 0; i < _count; i++)
        {
            _gathered[i] = labels[indices[i]];
        }

        for (int p = 0; p < changes.Length; p++)
        {
            if (changes[p] is { } change)
            {
                var slope = new Span<double>(block.Slope(p), stride * _count);
                slope.Clear();
                for (int c = 0; c < _count; c++)
                {
                    slope[c * (stride + 1)] = change.Noise[_gathered[c]];
                }
            }
        }
    }

    /// <summary>Adds a column of a term's correlations to the derivatives in that term's sills.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddSills(int term, int column, double* correlations, CovarianceSlopes block)
    {
        ReadOnlySpan<int> gathered = _gathered.AsSpan(0, _count);
        for (int p = 0; p < changes.Length; p++)
        {
            if (changes[p]?.Term == term)
            {
                double* slope = block.Slope(p) + (column * block.Stride);
                double[] sills = changes[p]!.Sills[gathered[column]];
                for (int i = 0; i < gathered.Length; i++)
                {
                    slope[i] += correlations[i] * sills[gathered[i]];
                }
            }
        }
    }

    /// <summary>Multiplies a column by the sills of a term, if it has any.</summary>
    [MethodImpl(Simd.Hot)]
    public void Weigh(int term, int column, double* values)
    {
        if (terms[term].Sills?.Matrix[_gathered[column]] is { } sills)
        {
            ReadOnlySpan<int> gathered = _gathered.AsSpan(0, _count);
            for (int i = 0; i < gathered.Length; i++)
            {
                values[i] *= sills[gathered[i]];
            }
        }
    }

    /// <summary>The derivatives of each label's noise, and of the sills of one term or of none (−1).</summary>
    internal sealed record Change(double[] Noise, int Term, double[][] Sills);
}
