namespace Geostat.Kriging;

/// <summary>
/// The classes of an empirical variogram. Lengths are in the unit of <see cref="Variogram.Crs"/>, which is the model's system if there is
/// a model, and in metres for geographic sites. A z counts in every distance, and must be in that unit.
/// Lags are in the unit of the observations' times.
/// </summary>
public sealed record VariogramOptions
{
    /// <summary>The greatest distance. The default is a third of the diagonal of the sites' box.</summary>
    public double? Cutoff { get; init; }

    /// <summary>The width of a class of distance, which includes its upper edge. The default is a fifteenth of the cutoff.</summary>
    public double? Width { get; init; }

    /// <summary>The number of sectors of direction, centred on north and at equal steps over 180°.</summary>
    public int Directions { get; init; } = 1;

    /// <summary>
    /// Sets the pairs within 22.5° of the vertical apart from those within 22.5° of the horizontal, and leaves out the rest. With
    /// a z, more than one of <see cref="Directions"/> does so too.
    /// </summary>
    public bool Vertical { get; init; }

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
public sealed record VariogramClass
{
    internal VariogramClass(long pairs, double distance, double gamma, double? azimuth, double lag, double? model) =>
        (Pairs, Distance, Gamma, Azimuth, Lag, Model) = (pairs, distance, gamma, azimuth, lag, model);

    /// <summary>Their number.</summary>
    public long Pairs { get; internal init; }

    /// <summary>Their mean distance.</summary>
    public double Distance { get; internal init; }

    /// <summary>Half their mean squared difference.</summary>
    public double Gamma { get; internal init; }

    /// <summary>The centre of the sector, in degrees clockwise from north; null for all directions, and for the vertical.</summary>
    public double? Azimuth { get; internal init; }

    /// <summary>0 for horizontal pairs and 90 for vertical ones; null if they are not set apart.</summary>
    public double? Dip { get; internal init; }

    /// <summary>Their mean time lag.</summary>
    public double Lag { get; internal init; }

    /// <summary>What the model expects of <see cref="Gamma"/>, with the rows' own errors; null without a model.</summary>
    public double? Model { get; internal init; }
}
