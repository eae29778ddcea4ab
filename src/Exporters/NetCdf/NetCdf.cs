using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>Writes classic netCDF by the CF conventions. Bands of one name are one variable along a time axis.</summary>
public static class NetCdf
{
    private const int StripCells = 1 << 18;

    /// <summary>Writes a raster with its coordinates, units and metadata. An existing file is replaced only by a complete one.</summary>
    /// <param name="path">The file to write.</param>
    /// <param name="raster">The bands; NaN is nodata. Those with a time must have each name once at every time.</param>
    /// <param name="execution">Progress and cancellation.</param>
    /// <exception cref="InputException">The path cannot be written to, or the bands do not fill the time axis.</exception>
    public static void Write(string path, Raster raster, Execution? execution = null) =>
        OutputSet.WriteOne(path, file => Write(file, WidenedRaster.Of(raster), execution ?? Execution.Default));

    /// <summary>Writes the same to a stream, which stays open.</summary>
    public static void Write(Stream stream, Raster raster, Execution? execution = null) =>
        OutputFile.ToStream(stream, ".nc", file => Write(file, WidenedRaster.Of(raster), execution ?? Execution.Default));

    /// <summary>A variable over <paramref name="classicLimit"/> bytes makes the file CDF-5. The source may be a level of a volume.</summary>
    internal static void Write(
        OutputFile file, RasterSource source, Execution execution, long classicLimit = uint.MaxValue - 3, Volume? volume = null)
    {
        var axes = new NetCdfAxes(source, volume?.Levels);
        List<NetCdfVariable> variables = [.. axes.Variables];
        foreach (IGrouping<string, int> bands in Enumerable.Range(0, source.Bands.Count).GroupBy(band => VariableName(source.Bands[band])))
        {
            string name = LegalName(bands.Key, variables.Select(variable => variable.Name));
            variables.Add(Describe(name, [.. bands], volume?.Slices ?? [source], axes, execution));
        }

        List<NetCdfAttribute> attributes = [new("Conventions", "CF-1.8"), new("title", source.Metadata.GetValueOrDefault("title", source.Name))];
        foreach ((string name, string value) in source.Metadata.Where(pair => pair.Key != "title").OrderBy(pair => pair.Key, StringComparer.Ordinal))
        {
            attributes.Add(new(LegalName(name, attributes.Select(attribute => attribute.Name)), value));
        }

        file.Write(stream =>
        {
            new NetCdfHeader(stream, wide: variables.Exists(variable => variable.Size > classicLimit)).Write(attributes, variables);
            variables.ForEach(variable => variable.Write(stream));
        });
    }

    private static string VariableName(BandInfo band) => band.Realization is null ? band.Name : "sim";

    private static NetCdfVariable Describe(string name, int[] bands, IReadOnlyList<RasterSource> slices, NetCdfAxes axes, Execution execution)
    {
        RasterSource source = slices[0];
        BandInfo first = source.Bands[bands[0]];
        NetCdfType type = source.NeedsDoubles ? NetCdfType.Double : NetCdfType.Float;
        NetCdfDimension[] dimensions = axes.DimensionsOf(first);
        int[] ordered = [.. bands.OrderBy(band => source.Bands[band].Realization).ThenBy(band => source.Bands[band].Time)];
        int places = bands.DistinctBy(band => (source.Bands[band].Realization, source.Bands[band].Time)).Count();
        if (places != bands.Length || places * slices.Count != dimensions[..^2].Aggregate(1, (count, dimension) => count * dimension.Length))
        {
            throw new InputException($"A netCDF file needs one band named {Words.Quote(first.Name)} for each of the raster's times.");
        }

        List<NetCdfAttribute> attributes =
        [
            new("long_name", first.Realization is null ? first.Title : $"realisations of {source.Name}"),
            new("_FillValue", type, NetCdfHeader.Encode([double.NaN], type)),
        ];
        if ((first.Kind is BandKind.Probability or BandKind.Share ? "1" : first.Unit) is { } unit)
        {
            attributes.Add(new("units", unit));
        }

        if (!source.Grid.Crs.IsNone)
        {
            attributes.Add(new("grid_mapping", NetCdfAxes.Mapping));
        }

        string methods = $"{(source.IsCellMean ? axes.CellMean : "")} {(first.TimeEnd is null ? "" : "time: mean")}".Trim();
        if (methods.Length > 0)
        {
            attributes.Add(new("cell_methods", methods));
        }

        return new(name, type, dimensions, attributes, stream =>
        {
            foreach ((int band, RasterSource slice) in ordered.SelectMany(band => slices.Select(slice => (band, slice))))
            {
                foreach (CellWindow strip in source.Strips(StripCells))
                {
                    execution.Checkpoint();
                    stream.Write(NetCdfHeader.Encode(slice.Read(band, strip), type));
                }
            }
        });
    }

    /// <summary>CF's names have letters, digits and underscores, and start with a letter.</summary>
    private static string LegalName(string name, IEnumerable<string> taken)
    {
        const int Longest = 200;
        string legal = string.Concat(name.Take(Longest).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_'));
        return Names.Unique(legal.Length > 0 && char.IsAsciiLetter(legal[0]) ? legal : "v" + legal, taken);
    }
}
