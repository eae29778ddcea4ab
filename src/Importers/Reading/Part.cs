using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>The usable rows of one file, or of several joined.</summary>
internal sealed record Part(string File, Sites Sites, string XName, string YName, ReadReport Report)
{
    public SourceColumn? Value { get; init; }

    public ReadOnlyMemory<double> Values { get; init; }

    public ReadOnlyMemory<double> Errors { get; init; }

    /// <summary>The exposures or the trials.</summary>
    public ReadOnlyMemory<double> Sizes { get; init; }

    /// <inheritdoc cref="Observations.Below"/>
    public ReadOnlyMemory<double> Below { get; init; }

    public ReadOnlyMemory<double> Above { get; init; }

    public Footprints? Footprints { get; init; }

    public Table? Attributes { get; init; }

    /// <summary>Where <see cref="Attributes"/> holds every row of the files, the index there of each usable one.</summary>
    public int[]? UsedRows { get; init; }

    /// <summary>The units that its times are in, if they are no real dates.</summary>
    public ModelTime? TimeOrigin { get; init; }

    public RowOrigins? Origins { get; init; }

    /// <summary>The first and last times before From and To were applied.</summary>
    public (double First, double Last) TimeSpan { get; init; }
}
