using Geostat.Exporters;
using Geostat.Geo;

namespace Geostat.Cli;

/// <summary>Bands with a value for each place of a target.</summary>
/// <param name="Name">The name of the quantity.</param>
/// <param name="Bands">The bands, time after time.</param>
/// <param name="Values">The values of each band; NaN where a place is left blank.</param>
/// <param name="TimeAxis">What the bands' times mean.</param>
/// <param name="Metadata">What the files record of how the results were made.</param>
internal sealed record Results(string Name, IReadOnlyList<BandInfo> Bands, IReadOnlyList<double[]> Values, TimeAxis TimeAxis, IReadOnlyDictionary<string, string> Metadata)
{
    /// <summary>The values of a grid that is too large for <see cref="Values"/>, which is then empty.</summary>
    public RasterSource? Stored { get; private init; }

    public static Results Of(RasterSource stored) => new(stored.Name, stored.Bands, [], stored.TimeAxis, stored.Metadata) { Stored = stored };

    /// <summary>A band's values, a part at a time.</summary>
    public IEnumerable<double[]> Parts(int band) => Stored is { } raster ? raster.Strips(1 << 18).Select(strip => raster.Read(band, strip)) : [Values[band]];
}
