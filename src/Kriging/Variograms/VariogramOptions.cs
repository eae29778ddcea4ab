namespace Geostat.Kriging;

/// <summary>The classes of an empirical variogram. Lengths are in the sites' units, and in metres for geographic sites.</summary>
public sealed record VariogramOptions
{
    /// <summary>The greatest distance. The default is a third of the diagonal of the sites' box.</summary>
    public double? Cutoff { get; init; }

    /// <summary>The width of a class of distance, which includes its upper edge. The default is a fifteenth of the cutoff.</summary>
    public double? Width { get; init; }

    /// <summary>The number of sectors of direction, centred on north and at equal steps over 180°.</summary>
    public int Directions { get; init; } = 1;

    /// <summary>The width of a class of time lag. The default is one class for all lags.</summary>
    public double? TimeWidth { get; init; }

    /// <summary>The greatest time lag. The default is ten times <see cref="TimeWidth"/>, or none.</summary>
    public double? TimeCutoff { get; init; }

    /// <summary>
    /// A model to set beside the data. The variogram is then measured in its system, on its transformed values, and on the
    /// least-squares residuals of its trend.
    /// </summary>
    public SpatialModel? Model { get; init; }

    /// <summary>How distance is measured when there is no model.</summary>
    public DistanceMetric Metric { get; init; }
}

/// <summary>The pairs of observations in one class of distance, direction and time lag.</summary>
/// <param name="Pairs">Their number.</param>
/// <param name="Distance">Their mean distance.</param>
/// <param name="Gamma">Half their mean squared difference.</param>
/// <param name="Azimuth">The centre of the sector, in degrees clockwise from north; null for all directions.</param>
/// <param name="Lag">Their mean time lag.</param>
/// <param name="Model">What the model expects of <paramref name="Gamma"/>, with the rows' own errors; null without a model.</param>
public sealed record VariogramClass(long Pairs, double Distance, double Gamma, double? Azimuth, double Lag, double? Model);
