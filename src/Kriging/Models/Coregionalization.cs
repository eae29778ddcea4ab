using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>A variable that is not mapped, but informs the one that is.</summary>
internal sealed record SecondaryVariable(string Name, ValueTransform Transform);

/// <summary>
/// What makes a model one of several variables. Variable 0 is the mapped one, which the rest of the model describes. Each structure
/// holds its own <see cref="CovarianceStructure.Cross"/> sills.
/// </summary>
/// <param name="Variables">The secondary variables.</param>
/// <param name="Nugget">Their nuggets, and the covariances of the nuggets at one site.</param>
internal sealed record Coregionalization(IReadOnlyList<SecondaryVariable> Variables, CrossSills Nugget)
{
    /// <summary>The range of what the nuggets share, as a share of the shortest range: it correlates only points that coincide.</summary>
    private const double FinestScale = 1e-7;

    /// <summary>With the mapped one.</summary>
    public int Count => Variables.Count + 1;

    /// <summary>The covariance of the variables' fields at one point.</summary>
    public static double Sill(SpatialModel model, int a, int b) => model.Structures.Sum(one => one.Cross!.Whole(one.Variance)[a][b]);

    /// <summary>The model of the mapped variable on its own.</summary>
    public static SpatialModel Alone(SpatialModel model) => model.Joint is null
        ? model
        : model with { Structures = [.. model.Structures.Select(structure => structure with { Cross = null })], Joint = null };

    /// <summary>The model after each variable's transformed values are multiplied by its scale.</summary>
    public static SpatialModel Scaled(SpatialModel model, double[] scales) => model with
    {
        Structures = [..
            model.Structures.Select(one =>
                one with { Variance = one.Variance * scales[0] * scales[0], Cross = one.Cross!.Scaled(scales) })],
        Nugget = model.Nugget * scales[0] * scales[0],
        Joint = model.Joint! with { Nugget = model.Joint.Nugget.Scaled(scales) },
        Trend = model.Trend with { Mean = model.Trend.Mean * scales[0] },
    };

    /// <summary>The matrix of sills of each structure, and then that of the part of the nuggets which is shared, if any is.</summary>
    public static double[][][] Matrices(SpatialModel model)
    {
        CrossSills nugget = model.Joint!.Nugget;
        double[] own = nugget.OwnNoise(model.Nugget);
        double[][] shared =
            [.. nugget.Whole(model.Nugget).Select((row, a) => row.Select((sill, b) => a == b ? sill - own[a] : sill).ToArray())];
        double[][][] structures = [.. model.Structures.Select(structure => structure.Cross!.Whole(structure.Variance))];
        return nugget.IsShared ? [.. structures, shared] : structures;
    }

    /// <summary>A term for each of the <see cref="Matrices"/>, in units of <paramref name="unit"/>.</summary>
    public static KernelTerm[] Terms(SpatialModel model, ModelSpace space, double unit)
    {
        var finest = new CovarianceStructure(Kernel.Spherical, 1, FinestScale * model.Structures.Min(structure => structure.Range))
        {
            TimeRange = FinestScale * model.Structures.Min(structure => structure.TimeRange),
            VerticalRange = FinestScale * model.Structures.Min(structure => structure.VerticalRange),
        };
        return [.. model.Structures.Append(finest).Zip(Matrices(model), (structure, sills) =>
            new KernelTerm(structure.Kernel, sills[0][0] / unit, space.Transform(structure))
            {
                Sills = new VariableSills(space.VariableAxis, Array.ConvertAll(sills, row => Array.ConvertAll(row, sill => sill / unit))),
            })];
    }

    /// <summary>Refuses sills that are no covariance, and what a model of several variables cannot have.</summary>
    public static void Check(SpatialModel model)
    {
        if (model.Joint is not { } joint)
        {
            return;
        }

        if (model is not { Likelihood: Likelihood.Gaussian, OutlierLimit: null, Averaging: null }
            or not { PassVariance: 0, Instruments: null, Mixture: null })
        {
            throw new InputException(
                "A model of several variables has Gaussian noise, with no outlier limit, averaging, errors of overpasses, "
                + "instruments or mixture.");
        }

        foreach ((int index, CovarianceStructure structure) in model.Structures.Index())
        {
            joint.Check(structure.Cross, structure.Variance, $"structure {index + 1}");
        }

        joint.Check(joint.Nugget, model.Nugget, "the nugget");
        foreach ((int index, SecondaryVariable variable) in joint.Variables.Index())
        {
            if (!(Sill(model, index + 1, index + 1) is > 1e-150 and < 1e150) || variable.Transform.Power is < 0 or > 2)
            {
                throw new InputException(
                    $"The variable {Words.Quote(variable.Name)} needs a positive sill, and a Box-Cox power from 0 to 2 or none.");
            }
        }
    }

    public bool Equals(Coregionalization? other) => other is not null && Variables.SequenceEqual(other.Variables) && Nugget == other.Nugget;

    public override int GetHashCode() => Count;

    private void Check(CrossSills? sills, double first, string where)
    {
        foreach ((int index, SecondaryVariable variable) in Variables.Index())
        {
            string name = Words.Quote(variable.Name);
            if (sills?.Rows.ElementAtOrDefault(index)?.Length != index + 2)
            {
                throw new InputException(
                    $"The variable {name} needs {index + 2} sills in {where}: with the mapped variable, with each one listed "
                    + $"before it, and its own.");
            }

            if (new CrossSills(sills.Rows[..(index + 1)]).Loadings(first) is null)
            {
                throw new InputException(
                    $"The sills of the variable {name} in {where} are no covariance: they make it more than perfectly correlated with the "
                    + $"variables before it. Make its cross sills smaller, or its own larger.");
            }
        }
    }
}
