using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The coordinates in which a model's structures are stationary: x and y in its plane, or three of the sphere in metres;
/// then z; then the detours around barriers; then the index of the variable; then two of the circle of the year; then time.
/// Distances on the sphere are chords, for which every kernel that is valid in three dimensions is valid.
/// </summary>
internal sealed record ModelSpace(CoordinateSystem Crs, bool HasZ, bool HasTime, TimeAxis TimeAxis)
{
    public const double HarmlessDistortion = 0.1;

    public ModelSpace(SpatialModel model)
        : this(model.Crs, model.HasZ, model.HasTime || model.Drift is not null, model.TimeAxis)
    {
        UsesTime = model.NeedsTime || model.PassVariance > 0 || model.Averaging is not null;
        (FieldHasTime, HasSeason, HasVariables) = (model.HasTime || model.HasSeason, model.HasSeason, model.Joint is not null);
        Groups = RowGroups.Of(model);
        Detours = model.Barriers is null ? null : DetourAxes.Of(model.Barriers);
    }

    /// <summary>The axes that lengthen distances across the model's barriers, if it has any.</summary>
    public DetourAxes? Detours { get; init; }

    public int FirstDetourAxis => Horizontal + (HasZ ? 1 : 0);

    /// <summary>The groups that rows may be in.</summary>
    public RowGroup[] Groups { get; } = [];

    /// <summary>True if there are several variables, which then have an axis. Every structure's transform leaves it out.</summary>
    public bool HasVariables { get; init; }

    public bool HasSeason { get; init; }

    public int SeasonAxis => VariableAxis + (HasVariables ? 1 : 0);

    public int VariableAxis => FirstDetourAxis + (Detours?.Count ?? 0);

    /// <summary>False if the axis of time serves only the drift of a pass, so that a target needs none.</summary>
    public bool FieldHasTime { get; } = HasTime;

    /// <summary>True if times matter, through the covariance, the trend or the overpasses.</summary>
    public bool UsesTime { get; init; } = HasTime;

    public bool IsSphere => Crs.IsGeographic;

    /// <summary>The number of horizontal axes, which is also the index of the z axis.</summary>
    public int Horizontal => IsSphere ? 3 : 2;

    public int Dimension => SeasonAxis + (HasSeason ? 2 : 0) + (HasTime ? 1 : 0);

    /// <summary>The horizontal coordinates of sites in their own system.</summary>
    public static PointSet Horizontally(Sites sites) => new ModelSpace(sites.Crs, false, false, sites.TimeAxis).Embed(sites);

    /// <summary>Writes the three coordinates of a place on the sphere.</summary>
    public static void OnSphere(double longitude, double latitude, Span<double> point)
    {
        // Reduced first, so that a longitude and the same plus 360 give one point.
        (double east, double greenwich) = double.SinCosPi(Math.IEEERemainder(longitude, 360) / 180);
        (double north, double equator) = double.SinCosPi(latitude / 180);
        point[0] = CoordinateSystem.EarthRadius * equator * greenwich;
        point[1] = CoordinateSystem.EarthRadius * equator * east;
        point[2] = CoordinateSystem.EarthRadius * north;
    }

    /// <summary>The sites in this space's coordinate system and unit of time.</summary>
    public Sites Adopt(Sites sites)
    {
        if (sites.Crs.IsNone != Crs.IsNone)
        {
            throw Crs.IsNone
                ? new InputException(
                    $"The model has no coordinate system, but the points are in {sites.Crs.Label}. "
                        + $"State the observations' system with `Crs` "
                    + $"(a saved model needs its own), or take all points as planar with `Crs` none.")
                : new InputException(
                    $"The model measures in {Crs.Label}, but the points have no coordinate system. Give theirs with `Crs`.");
        }

        if (UsesTime && sites.HasTime && sites.TimeAxis.SecondsPerUnit is null != TimeAxis.SecondsPerUnit is null)
        {
            throw new InputException(
                "The model's times and the points' times cannot be compared: one has a unit and the other is plain numbers.");
        }

        sites = sites.To(Crs);
        if (!sites.HasTime || sites.TimeAxis == TimeAxis || sites.TimeAxis.UnitOn(TimeAxis) is not { } ratio)
        {
            return sites;
        }

        double[] times = Array.ConvertAll(sites.Time.ToArray(), time => time * ratio);
        return new Sites(sites.X, sites.Y, Crs) { Z = sites.Z, Time = times, TimeAxis = TimeAxis, Covariates = sites.Covariates }
            .InGroups(sites.Groups);
    }

    /// <summary>The most by which a plane stretches or shrinks short distances, as a share, at a sample of some sites.</summary>
    public static double Distortion(CoordinateSystem plane, Sites sites)
    {
        if (sites.Count == 0 || plane.MetresPerUnit is not { } metres)
        {
            return 0;
        }

        const double metresInStep = 100;
        double step = metresInStep / metres;
        Sites sample = sites.Subset([.. Enumerable.Range(0, 64).Select(i => (int)((long)i * (sites.Count - 1) / 63))]).To(plane);
        return sample.X.ToArray().Zip(sample.Y.ToArray())
            .SelectMany(at => new[]
            {
                plane.GroundLength(at.First, at.Second, at.First + step, at.Second),
                plane.GroundLength(at.First, at.Second, at.First, at.Second + step),
            })
            .Select(ground => Math.Abs((metresInStep / ground) - 1)).Where(double.IsFinite).DefaultIfEmpty().Max();
    }

    /// <summary>Warns if this plane distorts distances among some sites by more than is harmless.</summary>
    public void WarnOfDistortion(Sites sites, List<Notice> notices)
    {
        if (Distortion(Crs, sites) is > HarmlessDistortion and double worst)
        {
            Wording remedy = sites.Crs == Crs
                ? $"`Metric` sphere measures true distances."
                : Wording.Plain("Fit a model to their own region.");
            notices.Add(Notice.Warning(
                "distorted-distances",
                $"The model measures in {Crs.Label}, which distorts distances among these observations by up to {100 * worst:F0}%, "
                + $"so a range is not that length on the ground. {remedy}",
                ("distortion", worst)));
        }
    }

    /// <summary>The coordinates of adopted sites.</summary>
    public PointSet Embed(Sites sites)
    {
        if (sites.Count > 0 && (((HasTime || HasSeason) && FieldHasTime && !sites.HasTime) || (HasZ && !sites.HasZ)))
        {
            throw HasZ && !sites.HasZ
                ? new InputException($"The model has a vertical range, but the points have no z. Name its column with `Z`.")
                : new InputException("The model is space-time, but the points have no time.");
        }

        int dimension = Dimension, detours = Detours?.Count ?? 0;
        double[] coordinates = LargePages.Zeros<double>(checked(sites.Count * dimension));
        ReadOnlySpan<double> x = sites.X.Span, y = sites.Y.Span, z = sites.Z.Span, time = sites.Time.Span;
        bool sphere = IsSphere;
        for (int i = 0, next = 0; i < x.Length; i++)
        {
            if (sphere)
            {
                OnSphere(x[i], y[i], coordinates.AsSpan(next));
                next += 3;
            }
            else
            {
                coordinates[next++] = x[i];
                coordinates[next++] = y[i];
            }

            if (HasZ)
            {
                coordinates[next++] = z[i];
            }

            next += detours;
            if (HasVariables)
            {
                coordinates[next++] = sites.Groups is null ? 0 : Groups[sites.Groups[i]].Variable;
            }

            if (HasSeason)
            {
                (coordinates[next++], coordinates[next++]) =
                    double.SinCosPi(2 * time[i] * TimeAxis.SecondsPerUnit!.Value / TrendBasis.SecondsPerYear);
            }

            if (HasTime)
            {
                coordinates[next++] = time.IsEmpty ? 0 : time[i];
            }
        }

        Detours?.Write(sites, coordinates, FirstDetourAxis, dimension);
        return PointSet.Wrap(coordinates, dimension);
    }

    /// <summary>The square matrix that takes coordinates to where a structure's range is 1 in every direction.</summary>
    public double[] Transform(CovarianceStructure structure)
    {
        int n = Dimension;
        double[] matrix = new double[n * n];
        double along = 1 / structure.Range, across = along / structure.Ratio;
        if (IsSphere)
        {
            // Stretching the polar axis shortens north-south ranges, most at the equator, and has no seam.
            bool zonal = structure.Azimuth % 180 != 0;
            matrix[0] = matrix[n + 1] = zonal ? along : across;
            matrix[(2 * n) + 2] = zonal ? across : along;
        }
        else
        {
            (double east, double north) = double.SinCosPi(structure.Ratio == 1 ? 0.5 : structure.Azimuth / 180);
            (matrix[0], matrix[1], matrix[n], matrix[n + 1]) = (along * east, along * north, -across * north, across * east);
        }

        if (HasZ)
        {
            matrix[Horizontal * (n + 1)] = 1 / structure.VerticalRange ?? 0;
        }

        if (HasZ && structure.IsTilted)
        {
            (double[] first, double[] second, double[] third) = Orientation.Of(structure);
            for (int axis = 0; axis < 3; axis++)
            {
                (matrix[axis], matrix[n + axis]) = (along * first[axis], across * second[axis]);
                matrix[(2 * n) + axis] = third[axis] / structure.VerticalRange!.Value;
            }
        }

        // A detour has no direction, so it takes the geometric mean of the horizontal ranges.
        for (int axis = FirstDetourAxis; axis < VariableAxis; axis++)
        {
            matrix[axis * (n + 1)] = Math.Sqrt(along * across);
        }

        if (HasSeason)
        {
            matrix[SeasonAxis * (n + 1)] = matrix[(SeasonAxis + 1) * (n + 1)] = 1 / structure.SeasonRange ?? 0;
        }

        if (HasTime)
        {
            matrix[^1] = 1 / structure.TimeRange ?? 0;
        }

        return matrix;
    }

    /// <summary>The structures as terms whose variances are in units of <paramref name="unit"/>.</summary>
    public KernelTerm[] Terms(IEnumerable<CovarianceStructure> structures, double unit) =>
        [.. structures.Select(structure => new KernelTerm(structure.Kernel, structure.Variance / unit, Transform(structure)))];

    /// <summary>
    /// The one metric in which points are ordered and searched. Nested structures disagree on it, so it has the shortest
    /// range, the anisotropy of the largest structure, and their average trade of distance for time and for height.
    /// </summary>
    public double[] Metric(IReadOnlyList<CovarianceStructure> structures)
    {
        if (structures.Count == 1)
        {
            return Transform(structures[0]);
        }

        double range = structures.Min(structure => structure.Range);
        double? Blend(Func<CovarianceStructure, double?> other)
        {
            CovarianceStructure[] having = [.. structures.Where(structure => other(structure) is not null)];
            return having.Length == 0 ? null
                : range * Math.Exp(
                    having.Sum(one => one.Variance * Math.Log(other(one)!.Value / one.Range)) / having.Sum(one => one.Variance));
        }

        return Transform(structures.MaxBy(structure => structure.Variance)! with
        {
            Range = range,
            TimeRange = Blend(structure => structure.TimeRange),
            VerticalRange = Blend(structure => structure.VerticalRange),
        });
    }
}
