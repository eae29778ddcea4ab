using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Refuses models that are not valid covariances.</summary>
internal static class ModelChecks
{
    public static void Check(SpatialModel model)
    {
        foreach ((double weight, SpatialModel member) in model.Mixture?.Members ?? [])
        {
            Positive(weight, "weight of a member of the mixture");
            Require(
                (member.HasZ, member.Crs, member.Circular) == (model.HasZ, model.Crs, model.Circular),
                $"Every member of the mixture must have the model's coordinate system, and use z and directions as it does.");
            Check(member);
        }

        Require(model.Structures.Count > 0, $"A model needs at least one structure.");
        foreach (CovarianceStructure structure in model.Structures)
        {
            Check(structure, model.Crs.IsGeographic);
            Require(
                model.Barriers is null || structure.Kernel.GreatestDimension >= 5 + DetourAxes.MostAxes,
                $"The {structure.Kernel} kernel is no valid covariance around `Barriers`. Use exponential, which is as rough.");
        }

        NotNegative(model.Nugget, "nugget");
        Coregionalization.Check(model);
        model.Instruments?.Check();
        NotNegative(model.OverpassVariance, "overpass variance");
        Positive(model.OverpassGap, "overpass gap");
        Positive(model.Drift?.Variance ?? 1, "variance of the drift");
        Positive(model.Drift?.TimeRange ?? 1, "time range of the drift");
        Positive(model.Averaging?.Clean?.Variance ?? 1, "variance of a clean stretch");
        Positive(model.Averaging?.Clean?.Count ?? 1, "count of a clean stretch");
        Positive(model.Averaging?.Length ?? 1, "length of averaging");
        NotNegative(model.Averaging?.Scarcity ?? 0, "scarcity");
        NotNegative(model.Averaging?.SoundingVariance ?? 0, "sounding variance");
        Require(
            model.OutlierLimit is null or >= 2,
            $"The outlier limit is {Words.Number(model.OutlierLimit ?? 0)} sd; it must be at least 2.");
        Require(
            model.BoxCox is null or (>= 0 and <= 2),
            $"The Box-Cox power is {Words.Number(model.BoxCox ?? 0)}; it must be from 0 to 2.");
        Require(Enum.IsDefined(model.Likelihood), $"{model.Likelihood} is not a likelihood.");
        Combinations.Check(Combinations.Of(model));
        CheckScale(model);
        Require(
            model.LinearAbove is null || model.LinearAbove > model.Transform.Least,
            $"The transform must turn linear above its least value.");
        Require(double.IsFinite((model.Trend.Mean ?? 0) + model.NoiseMean), $"The known mean and the noise's must be finite numbers.");
        Require(
            model.LocalSd is not { } surface
                || (surface.Logs.Length > 1 && surface.Logs.Length == surface.Knots.Count && surface.Logs.All(log => Math.Abs(log) < 50)),
            $"The local sd needs two knots or more, with a positive factor at each.");
        Require(model.Trend.Harmonics is >= 0 and <= 6, $"The trend has {model.Trend.Harmonics} harmonics; it can have from 0 to 6.");
        Require(
            (model.Trend.Harmonics == 0 && !model.HasSeason) || model.TimeAxis.SecondsPerUnit is not null,
            $"A season needs dates, or times whose unit is known.");
    }

    public static void CheckScale(SpatialModel model)
    {
        ValueTransform transform = model.Transform;
        Require(
            double.IsFinite(transform.Floor ?? 0) && !(model.BoxCox is not null && transform.Floor < 0),
            $"The least value must be finite, and under a Box-Cox power not negative.");
        Require(
            model.Bounds is not var (low, high) || (low < high && double.IsFinite(high - low)),
            $"`Bounds` must be two finite numbers, the lower first.");
        Positive(model.Circular ?? 1, "period");
    }

    private static void Check(CovarianceStructure structure, bool sphere)
    {
        Positive(structure.Variance, "variance");
        Positive(structure.Range, "range");
        Positive(structure.TimeRange ?? 1, "time range");
        Positive(structure.VerticalRange ?? 1, "vertical range");
        Positive(structure.SeasonRange ?? 1, "season range");
        Require(
            structure.Ratio is > 0 and <= 1,
            $"The anisotropy ratio is {Words.Number(structure.Ratio)}; it is the short range over the long, so above 0 and at most 1.");
        Require(double.IsFinite(structure.Azimuth), $"The azimuth must be a finite number of degrees.");
        Require(
            !sphere || structure.Ratio == 1 || structure.Azimuth % 90 == 0,
            $"On the sphere the long axis must be at azimuth 90 or 0, not {Words.Number(structure.Azimuth)}: "
                + $"no other direction is continuous at the poles. Use `Metric` planar for a region.");
        Require(
            Math.Abs(structure.Dip) <= 90 && Math.Abs(structure.Roll) <= 90,
            $"A dip and a roll must be from -90 to 90 degrees, not {Words.Number(structure.Dip)} and {Words.Number(structure.Roll)}.");
        Require(!structure.IsTilted || structure.VerticalRange is not null, $"A structure that dips needs a vertical range.");
        Require(!structure.IsTilted || !sphere, $"A dip needs a plane. Use `Metric` planar for a region.");
        int dimension = (sphere ? 3 : 2) + (structure.TimeRange is null ? 0 : 1) + (structure.VerticalRange is null ? 0 : 1)
            + (structure.SeasonRange is null ? 0 : 2);
        Require(
            dimension <= structure.Kernel.GreatestDimension,
            $"The {structure.Kernel} kernel is a valid covariance in at most 3 dimensions, "
                + $"and this model has {dimension} (the sphere counts as 3). Use exponential, which is as rough.");
    }

    private static void Positive(double value, string name) =>
        Require(value is > 1e-150 and < 1e150, $"The {name} is {Words.Number(value)}; it must be a positive number.");

    private static void NotNegative(double value, string name) =>
        Require(
            value is >= 0 and < 1e150,
            $"The {name} is {Words.Number(value)}; it is a variance, so it must be zero or a positive number.");

    private static void Require(bool condition, Wording message)
    {
        if (!condition)
        {
            throw new InputException(message);
        }
    }
}
