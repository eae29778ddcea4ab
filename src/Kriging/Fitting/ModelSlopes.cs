using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>A term as the likelihood takes it, or its derivative.</summary>
/// <param name="Metric">The squared scaled distance, as a sum of products of two gaps along raw axes. Empty if it is zero.</param>
/// <param name="Sills">By group of rows, in standardized units; null if all are zero.</param>
internal sealed record TermNumbers((int First, int Second, double Factor)[] Metric, double[][]? Sills)
{
    /// <summary>The sill, if all groups have the same.</summary>
    public double? Sill { get; } = Sills is not null && Sills.All(row => row.All(sill => sill == Sills[0][0])) ? Sills[0][0] : null;
}

/// <summary>What a step in one parameter does to the covariance of the rows.</summary>
/// <param name="Terms">The derivative of each term's numbers.</param>
/// <param name="Nuggets">Of each group's nugget.</param>
/// <param name="ErrorFactor">Of what the rows' squared errors are multiplied by.</param>
/// <param name="SmoothnessOf">The term whose smoothness it is, or −1.</param>
internal sealed record ParameterSlope(TermNumbers[] Terms, double[] Nuggets, double ErrorFactor, int SmoothnessOf)
{
    /// <summary>False if it changes only the diagonal.</summary>
    public bool HasMatrix { get; } = SmoothnessOf >= 0 || Terms.Any(term => term.Metric.Length > 0 || term.Sills is not null);
}

/// <summary>
/// The few numbers that make a model's covariance, and their derivatives. A covariance is Σ sill · k(gapᵀ G gap) + noise. The chain rule
/// through k is analytic, and is all that touches the rows. The numbers in the sills, in G and in the noise are differenced centrally,
/// which is good to ten digits and works for any parameter of any term.
/// </summary>
internal sealed class ModelSlopes
{
    private const double Step = 1e-5;

    /// <param name="model">The model.</param>
    /// <param name="data">Has the space and the standardized units, which are those of a model like it.</param>
    /// <param name="parameters">The directions of the derivatives.</param>
    public ModelSlopes(SpatialModel model, StandardizedData data, Parameter[] parameters)
    {
        Term[] terms = Array.FindAll(Term.Of(model), term => term.Covariance(model, data.Space) is not null);
        Covariances = Array.ConvertAll(terms, term => term.Covariance(model, data.Space)!);
        double[] units = data.GroupUnits();

        // Under heavy tails all rows but the suspects count alike. Weights that follow each residual would hold the fit where it started.
        double core = model.Likelihood == Likelihood.Student ? StudentNoise.CoreVariance : 1;
        Numbers Of(SpatialModel at)
        {
            (RowGroup[] groups, TermCovariance[] own) =
                (RowGroups.Of(at), Array.ConvertAll(terms, term => term.Covariance(at, data.Space)!));
            double[] Sills(TermCovariance term) =>
                [.. groups.SelectMany((a, i) =>
                    groups.Select((b, j) => term.Sills[a.Variable][b.Variable] * (a.Gain / units[i]) * (b.Gain / units[j])))];
            return new(
                Array.ConvertAll(own, term => Gram(term.Transform, data.Space.Dimension)),
                Array.ConvertAll(own, Sills),
                [.. data.Nuggets(at).Select(nugget => core * nugget), core * at.ErrorFactor / data.Model.ErrorFactor]);
        }

        TermNumbers[] Sparse(Numbers numbers) => [.. numbers.Metrics.Zip(numbers.Sills, (metric, sills) => new TermNumbers(
            [.. metric.Select((factor, entry) => (entry / data.Space.Dimension, entry % data.Space.Dimension, factor))
                .Where(one => one.factor != 0)],
            sills.AsSpan().ContainsAnyExcept(0) ? [.. sills.Chunk(units.Length)] : null))];

        Numbers here = Of(model);
        (Terms, Nuggets, ErrorFactor) = (Sparse(here), here.Noise[..^1], here.Noise[^1]);
        Slopes = Array.ConvertAll(parameters, parameter =>
        {
            // A Matérn kernel is a table, which has its own derivative in the smoothness.
            int smoothness = parameter.Owner is StructureTerm owner && parameter == owner.Smoothness ? owner.Index : -1;
            Numbers At(double step) => smoothness >= 0 ? here : Of(Parameter.Move(model, [parameter], [step]));
            Numbers slope = Numbers.Slope(At(Step), At(-Step));
            return new ParameterSlope(Sparse(slope), slope.Noise[..^1], slope.Noise[^1], smoothness);
        });
    }

    public TermCovariance[] Covariances { get; }

    public TermNumbers[] Terms { get; }

    public double[] Nuggets { get; }

    public double ErrorFactor { get; }

    public ParameterSlope[] Slopes { get; }

    /// <summary>The upper triangle of Tᵀ T, with what lies off the diagonal doubled.</summary>
    private static double[] Gram(double[] transform, int dimension)
    {
        double[] gram = new double[dimension * dimension];
        for (int entry = 0; entry < gram.Length; entry++)
        {
            (int a, int b) = Math.DivRem(entry, dimension);
            for (int row = 0; a <= b && row < transform.Length; row += dimension)
            {
                gram[entry] += (a == b ? 1 : 2) * transform[row + a] * transform[row + b];
            }
        }

        return gram;
    }

    private sealed record Numbers(double[][] Metrics, double[][] Sills, double[] Noise)
    {
        public static Numbers Slope(Numbers above, Numbers below) =>
            new([.. above.Metrics.Zip(below.Metrics, Slope)], [.. above.Sills.Zip(below.Sills, Slope)], Slope(above.Noise, below.Noise));

        /// <summary>A change in the last digits is rounding, and would cost a whole matrix of derivatives.</summary>
        private static double[] Slope(double[] above, double[] below) =>
            [.. above.Zip(below, (high, low) => Math.Abs(high - low) > 1e-14 * Math.Abs(high) ? (high - low) / (2 * Step) : 0)];
    }
}
