using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>A source of rows other than the reference. Its bias is an effect, and its gain is its loading on the field.</summary>
/// <param name="Name">What its rows have in <see cref="Observations.Sources"/>.</param>
/// <param name="Nugget">The noise variance of its rows.</param>
/// <param name="Gain">How much of a change in the field its rows show.</param>
public sealed record Instrument(string Name, double Nugget, double Gain = 1);

/// <summary>Sources that all see one field. The map has the reference's level, and the model's own nugget is the reference's.</summary>
/// <param name="Reference">The name of the source that the map follows.</param>
/// <param name="Others">The other sources. Their biases are estimated with the trend.</param>
public sealed record Instruments(string Reference, IReadOnlyList<Instrument> Others)
{
    /// <summary>The other sources. Their biases are estimated with the trend.</summary>
    public IReadOnlyList<Instrument> Others { get; init => field = [.. value]; } = [.. Others];

    /// <summary>The reference first. A source's place here is its group.</summary>
    internal string[] Names => [Reference, .. Others.Select(other => other.Name)];

    /// <summary>The group of each row.</summary>
    internal int[] Groups(IReadOnlyList<string> sources)
    {
        Dictionary<string, int> labels = Names.Index().ToDictionary(name => name.Item, name => name.Index);
        return [.. sources.Select(source => labels.TryGetValue(source, out int label) ? label : throw new InputException(
            $"The source {Words.Quote(source)} is not one of the model's, which are {List(Names)}. Fit a model to these rows."))];
    }

    internal static string List(IEnumerable<string> names) => string.Join(", ", names.Select(name => Words.Quote(name)));

    /// <summary>Refuses rows whose level cannot be set: without the reference, the map would silently take another source's.</summary>
    internal void RequireReference(Observations observations)
    {
        if (observations.Sources.Count > 0 && !observations.Sources.Contains(Reference))
        {
            throw new InputException($"No row comes from the reference {Words.Quote(Reference)}, so the map's level is unknown.");
        }
    }

    internal void Check()
    {
        if (Names.Distinct().Count() <= Others.Count
            || Others.Any(other => other is not { Nugget: >= 0 and < 1e150, Gain: > 0 and < 1e50 }))
        {
            throw new InputException(
                "Each of the model's instruments needs a name of its own, a nugget that is zero or positive, and a positive gain.");
        }
    }

    /// <inheritdoc/>
    public bool Equals(Instruments? other) => other is not null && Reference == other.Reference && Others.SequenceEqual(other.Others);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Reference, Others.Count);
}
