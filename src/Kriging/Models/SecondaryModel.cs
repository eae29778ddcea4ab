using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>A secondary variable's sills in one structure, or in the nugget.</summary>
/// <param name="variance">Its own.</param>
/// <param name="cross">Its cross sill with the mapped variable, and then with each secondary variable before it.</param>
public sealed class Sills(double variance, params IReadOnlyList<double> cross)
{
    /// <summary>The variable's own sill.</summary>
    public double Variance { get; } = variance;

    /// <summary>Its cross sill with the mapped variable, and then with each secondary variable before it.</summary>
    public IReadOnlyList<double> Cross { get; } = [.. cross];
}

/// <summary>
/// One secondary variable's part of a linear model of coregionalization. It shares the kernels and ranges of the mapped one.
/// </summary>
/// <param name="name">That of its observations among <see cref="Observations.Secondary"/>.</param>
/// <param name="structures">Its sills in each of the model's structures.</param>
/// <param name="nugget">Its nugget, and the covariances of that with the other variables' nuggets at one site.</param>
public sealed class SecondaryModel(string name, IReadOnlyList<Sills> structures, Sills nugget)
{
    private ValueTransform _transform;

    /// <summary>The variable's name.</summary>
    public string Name { get; } = name;

    /// <summary>Its sills in each of the model's structures.</summary>
    public IReadOnlyList<Sills> Structures { get; } = [.. structures];

    /// <summary>Its nugget, and the covariances of that with the other variables' nuggets at one site.</summary>
    public Sills Nugget { get; } = nugget;

    /// <summary>The power of its own Box–Cox transform, on whose scale its sills are; null for none.</summary>
    public double? BoxCox { get => _transform.Power; init => _transform = new(value); }

    internal static SecondaryModel[] Of(SpatialModel model) =>
    [
        .. model.Joint?.Variables.Select((variable, index) =>
        {
            Sills Own(CrossSills all) => new(all.Rows[index][^1], all.Rows[index][..^1]);
            return new SecondaryModel(variable.Name, [.. model.Structures.Select(one => Own(one.Cross!))], Own(model.Joint.Nugget))
            {
                _transform = variable.Transform,
            };
        }) ?? [],
    ];

    internal static SpatialModel Join(SpatialModel alone, IReadOnlyList<SecondaryModel> variables)
    {
        if (variables.FirstOrDefault(variable => variable.Structures.Count != alone.Structures.Count) is { } odd)
        {
            throw new InputException(
                $"The variable {Words.Quote(odd.Name)} has sills for {odd.Structures.Count} structure(s), and the model has "
                + $"{alone.Structures.Count}.");
        }

        CrossSills All(Func<SecondaryModel, Sills> own) =>
            new([.. variables.Select(own).Select(double[] (one) => [.. one.Cross, one.Variance])]);
        return variables.Count == 0 ? alone : alone with
        {
            Structures = [.. alone.Structures.Select((structure, k) => structure with { Cross = All(variable => variable.Structures[k]) })],
            Joint =
                new([.. variables.Select(variable => new SecondaryVariable(variable.Name, variable._transform))], All(one => one.Nugget)),
        };
    }
}
