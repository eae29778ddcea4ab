using System.Text.Json;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// A Gaussian random field and the noise of its observations. It is immutable and safe to share between threads. A fitted model
/// may also carry an ensemble of rivals and of other parameters, which its posterior averages over. A copy with any property changed
/// takes its own values as certain.
/// </summary>
/// <param name="Structures">The structures whose covariances add up to the field's.</param>
public sealed partial record SpatialModel(IReadOnlyList<CovarianceStructure> Structures)
{
    private readonly double? _overpassGap;

    /// <summary>A model with one isotropic structure and an unknown constant mean.</summary>
    public SpatialModel(Kernel kernel, double variance, double range, double nugget = 0)
        : this([new CovarianceStructure(kernel, variance, range)]) => Nugget = nugget;

    /// <summary>The structures whose covariances add up to the field's.</summary>
    public IReadOnlyList<CovarianceStructure> Structures { get; init => field = [.. value]; } = [.. Structures];

    /// <summary>
    /// The system in which distances are measured; sites in others are transformed to it. A geographic one means chords of the sphere.
    /// </summary>
    public CoordinateSystem Crs { get; init; } = CoordinateSystem.None;

    /// <summary>The axis of the time ranges.</summary>
    public TimeAxis TimeAxis { get; init; } = TimeAxis.Calendar;

    /// <summary>The noise variance of every observation. An observation's own squared error is added to it.</summary>
    public double Nugget { get; init; }

    /// <summary>The variance of an error that all the soundings of one overpass share. It is noise: no map includes it.</summary>
    public double OverpassVariance { get; init; }

    /// <summary>
    /// The pause between soundings that ends an overpass, in the units of <see cref="TimeAxis"/>. The default is ten minutes.
    /// </summary>
    public double OverpassGap { get => _overpassGap ?? UsualOverpassGap(TimeAxis); init => _overpassGap = value; }

    /// <summary>
    /// An observation that lies more than this many sd from what the others predict gets extra noise, which brings it to
    /// that limit. Null leaves every observation its full weight.
    /// </summary>
    public double? OutlierLimit { get; init; }

    /// <summary>How a row relates to the field.</summary>
    public Likelihood Likelihood { get; init; }

    /// <summary>Averages the soundings over stretches of track before they are kriged. Null kriges each row.</summary>
    public TrackAveraging? Averaging { get; init; }

    /// <summary>The form of the mean.</summary>
    public Trend Trend { get; init; } = Trend.Constant;

    /// <summary>
    /// The power λ of the Box–Cox transform (y^λ − 1)/λ under which the values are Gaussian: 0 is the logarithm, and null is none.
    /// </summary>
    public double? BoxCox { get; init; }

    /// <summary>Rows at or under this value say only that the field is that low, as on a dry day, and no result is lower.</summary>
    public double? CensorBelow { get; init; }

    /// <summary>
    /// The limits that the values lie between. The field is the log odds of a value's share of the way from one to the other.
    /// </summary>
    public (double Low, double High)? Bounds { get; init; }

    /// <summary>The period after which the values wrap, such as 360 for a wind. The variances are those of small angles.</summary>
    public double? Circular { get; init; }

    /// <summary>The sources of the rows, if there are several.</summary>
    public Instruments? Instruments { get; init; }

    /// <summary>The variables that are cokriged with the mapped one. <see cref="WithSecondary"/> gives a model some.</summary>
    public IReadOnlyList<SecondaryModel> Secondary => SecondaryModel.Of(this);

    /// <summary>What the field does not cross. Distances are then about those of the ways around.</summary>
    public Barriers? Barriers { get; init; }

    /// <summary>How the model was fitted, if it was.</summary>
    public FitReport? Report { get; init; }

    /// <summary>The field's variance: the sum over the structures.</summary>
    public double Variance => Structures.Sum(structure => structure.Variance);

    /// <summary>
    /// Above this value the way back from <see cref="BoxCox"/> is a straight line, so that a large sd cannot blow up a mean.
    /// </summary>
    internal double? LinearAbove { get; init; }

    internal PassDrift? Drift { get; init; }

    /// <summary>The secondary variables, if there are any.</summary>
    internal Coregionalization? Joint { get; init; }

    /// <summary>The surface that multiplies the field's and the nugget's sd, if they vary in space.</summary>
    internal LocalSd? LocalSd { get; init; }

    /// <summary>
    /// The mean of a row's noise on the Gaussian scale. It is part of what is measured, so every result includes it. It is not zero where
    /// outliers lie on one side, or where the transform misjudges the tail.
    /// </summary>
    internal double NoiseMean { get; init; }

    /// <summary>The ensemble, as long as this is the model that it was made for.</summary>
    internal Mixture? Mixture { get => Equals(field?.Around) ? field : null; init; }

    /// <summary>The models that a posterior averages over, with their weights.</summary>
    internal IReadOnlyList<(double Weight, SpatialModel Model)> Members => Mixture?.Members ?? [(1, this)];

    internal string[] SecondaryNames => [.. Joint?.Variables.Select(variable => variable.Name) ?? []];

    /// <summary>The transform of each variable, the mapped one first.</summary>
    internal ValueTransform[] Transforms => [Transform, .. Joint?.Variables.Select(variable => variable.Transform) ?? []];

    /// <summary>The least value of a result. Unlike <see cref="CensorBelow"/>, it does not change how a row is read.</summary>
    internal double? Floor { get; init; }

    internal ValueTransform Transform => ValueTransform.Of(Likelihood, BoxCox, CensorBelow, Bounds, Circular).Limited(Floor, LinearAbove);

    /// <summary>The model of the Gaussian field itself.</summary>
    internal SpatialModel Latent =>
        this with
        {
            Likelihood = Likelihood.Gaussian,
            BoxCox = null,
            CensorBelow = null,
            Bounds = null,
            Circular = null,
            Floor = null,
            LinearAbove = null,
            NoiseMean = 0,
        };

    /// <summary>
    /// What the squared errors of the rows that it kriges are multiplied by. Those of judged stretches are per unit of scarcity.
    /// </summary>
    internal double ErrorFactor => Averaging is { Clean: not null } ? Averaging.Scarcity : 1;

    /// <summary>What a target has before any observation: the field's variance, and any of the nugget that other variables share.</summary>
    internal double TargetVariance => Variance + (Nugget - (Joint?.Nugget.OwnNoise(Nugget)[0] ?? Nugget));

    /// <summary>The variance of the errors that rows of one overpass share.</summary>
    internal double PassVariance => OverpassVariance + (Drift?.Variance ?? 0);

    /// <summary>
    /// True if single rows have heavy tails. Where stretches are kriged, the heavy tails are theirs and not a sounding's.
    /// </summary>
    internal bool HasWildRows => Likelihood == Likelihood.Student && Averaging is null;

    /// <summary>The noise variance of a single row, without its own error.</summary>
    internal double SoundingNoise => Nugget + (Averaging?.SoundingVariance ?? 0);

    internal double LongestRange => Structures.Max(structure => (double?)structure.Range) ?? 0;

    internal bool HasTime => Structures.Any(structure => structure.TimeRange is not null);

    internal bool HasSeason => Structures.Any(structure => structure.SeasonRange is not null);

    internal bool HasZ => Structures.Any(structure => structure.VerticalRange is not null);

    /// <summary>True if a prediction needs the time of its site.</summary>
    internal bool NeedsTime => HasTime || HasSeason || Trend.LinearInTime || Trend.Harmonics > 0
        || Mixture?.Members.Any(member => member.Model.NeedsTime) == true;

    /// <summary>Reads the text of a model file, of this release or any earlier one.</summary>
    /// <exception cref="InputException">The text is not a valid model.</exception>
    public static SpatialModel FromJson(string json) => ModelJson.Read(json);

    /// <summary>The same model of the mapped variable with these secondary variables, in place of any that it has.</summary>
    /// <exception cref="InputException">The sills are too few or too many, or they are no covariance.</exception>
    public SpatialModel WithSecondary(params IReadOnlyList<SecondaryModel> variables)
    {
        SpatialModel joint = SecondaryModel.Join(Coregionalization.Alone(this), variables);
        ModelChecks.Check(joint);
        return joint;
    }

    /// <summary>The text of a model file, with the model's units and metric and the format's version.</summary>
    /// <exception cref="InputException">The model is not valid.</exception>
    public string ToJson()
    {
        ModelChecks.Check(this);
        return ModelJson.Write(this).ToJsonString(new JsonSerializerOptions { WriteIndented = true, NewLine = "\n" }) + "\n";
    }

    /// <summary>Half the expected squared difference of two observations at one time, without their own errors.</summary>
    /// <param name="distance">Their distance.</param>
    /// <param name="azimuth">Its direction in degrees clockwise from north; null averages over all directions.</param>
    /// <param name="lag">The time between them.</param>
    /// <exception cref="InputException">The model is not valid.</exception>
    public double Semivariance(double distance, double? azimuth = null, double lag = 0)
    {
        ModelChecks.Check(this);
        return UncheckedSemivariance(distance, azimuth, Math.Abs(lag));
    }

    /// <summary>
    /// Two models are equal when their parameters describe the same field and noise, however they were fitted and however sure they are.
    /// </summary>
    public bool Equals(SpatialModel? other) => other is not null && Structures.SequenceEqual(other.Structures)
        && (Instruments, Joint, LocalSd, NoiseMean).Equals((other.Instruments, other.Joint, other.LocalSd, other.NoiseMean))
        && (Crs, TimeAxis, Trend, Transform).Equals((other.Crs, other.TimeAxis, other.Trend, other.Transform))
        && (Nugget, Likelihood, OutlierLimit, Averaging).Equals((other.Nugget, other.Likelihood, other.OutlierLimit, other.Averaging))
        && (OverpassVariance, OverpassGap, Drift).Equals((other.OverpassVariance, other.OverpassGap, other.Drift))
        && Equals(Barriers, other.Barriers);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Variance, Nugget, Crs, Trend);

    /// <summary>Ten minutes; where the unit is unknown, any pause at all.</summary>
    internal static double UsualOverpassGap(TimeAxis axis) => 600 / axis.SecondsPerUnit ?? 1e-9;

    /// <summary>This model as the best guess among some others.</summary>
    internal SpatialModel Among(IReadOnlyList<(double Weight, SpatialModel Model)> members) =>
        this with { Mixture = members.Count > 1 ? new Mixture(this with { Mixture = null, Report = null }, members) : null };

    /// <summary>The model with the same change made to each member of its ensemble, which it keeps.</summary>
    internal SpatialModel Change(Func<SpatialModel, SpatialModel> change) =>
        change(this).Among([.. Mixture?.Members.Select(member => (member.Weight, change(member.Model))) ?? []]);

    /// <summary>The model and all the members of its mixture with one object of barriers, so that they share the work on it.</summary>
    internal SpatialModel Behind(Barriers? barriers) =>
        ReferenceEquals(barriers, Barriers) ? this : Change(member => member with { Barriers = barriers });

    /// <summary>The model on another scale. Counts keep their likelihood.</summary>
    internal SpatialModel OnScale(ValueTransform scale) => this with
    {
        BoxCox = scale.Counts is null ? scale.Power : null,
        Bounds = scale.Counts is null ? scale.Bounds : null,
        CensorBelow = scale.Censors ? scale.Floor : null,
        Floor = scale.Censors ? null : scale.Floor,
        Circular = scale.Period,
        LinearAbove = scale.LinearAbove,
    };

    internal double UncheckedSemivariance(double distance, double? azimuth, double lag, double height = 0)
    {
        if (azimuth is null && Structures.Any(structure => structure.Ratio != 1 || structure.IsTilted))
        {
            return Enumerable.Range(0, 36).Average(step => UncheckedSemivariance(distance, 5 * (step + 0.5), lag, height));
        }

        double drift = Drift is null ? 0 : Drift.Variance * (1 - PassDrift.Kernel.Correlation(lag / Drift.TimeRange));
        double noise = SoundingNoise * (HasWildRows ? 2 : 1);
        return noise + (lag > OverpassGap ? PassVariance : drift) + Structures.Sum(structure =>
        {
            (double across, double along) = double.SinCosPi(((azimuth ?? 0) - structure.Azimuth) / 180);
            double space = structure.IsTilted
                ? distance * Orientation.Reach(structure, azimuth ?? 0)
                : distance / structure.Range * double.Hypot(along, across / structure.Ratio);
            double season = 2 * double.SinPi(lag * (TimeAxis.SecondsPerUnit ?? 0) / TrendBasis.SecondsPerYear);
            space = double.Hypot(double.Hypot(space, height / structure.VerticalRange ?? 0), season / structure.SeasonRange ?? 0);
            return structure.Variance * (1 - structure.Kernel.Correlation(double.Hypot(space, lag / structure.TimeRange ?? 0)));
        });
    }
}
