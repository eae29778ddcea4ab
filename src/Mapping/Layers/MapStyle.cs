namespace Geostat.Mapping;

/// <summary>How a map is labelled and drawn. None of it changes a value.</summary>
public sealed record MapStyle
{
    /// <summary>The title of pictures and reports. The default is the value's name.</summary>
    public string? Title { get; init; }

    /// <summary>The values' unit, for band metadata and legends. The default is the input's own.</summary>
    public string? Unit { get; init; }

    /// <summary>The data's source, for captions and metadata.</summary>
    public string? Credit { get; init; }

    /// <summary>
    /// Makes tables and vector files hold contour lines of the first band, at these levels. An empty list chooses the levels.
    /// </summary>
    public IReadOnlyList<double>? Contours { get; init; }

    /// <summary>Makes tables and vector files hold contour lines at the multiples of this step.</summary>
    public double? ContourInterval { get; init; }

    internal bool WantsContours => Contours is not null || ContourInterval is not null;

    /// <summary>Puts the title and the credit, where they are given, in a raster's metadata.</summary>
    internal void AddTo(Dictionary<string, string> metadata)
    {
        foreach ((string key, string? text) in new[] { ("title", Title), ("credit", Credit) }.Where(item => item.Item2 is not null))
        {
            metadata[key] = text!;
        }
    }
}
