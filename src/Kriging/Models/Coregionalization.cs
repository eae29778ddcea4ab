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
    /// <summary>With the mapped one.</summary>
    public int Count => Variables.Count + 1;

    /// <summary>The covariance of the variables' fields at one point.</summary>
    public static double Sill(SpatialModel model, int a, int b) => model.Structures.Sum(one => one.Cross!.Whole(one.Variance)[a][b]);

    /// <summary>The model of the mapped variable on its own.</summary>
    public static SpatialModel Alone(SpatialModel model) => model.Joint is null
        ? model
        : model with { Structures = [.. model.Structures.Select(structure => structure with { Cross = null })], Joint = null };

    /// <summary>Refuses sills that are no covariance.</summary>
    public static void Check(SpatialModel model)
    {
        if (model.Joint is not { } joint)
        {
            return;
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
