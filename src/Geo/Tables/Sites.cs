using System.Collections.ObjectModel;

namespace Geostat.Geo;

/// <summary>
/// Positions in space, and optionally height and time, held as columns. The arrays are shared, not copied: do not change them.
/// </summary>
public sealed class Sites
{
    /// <summary>Creates sites from their coordinates.</summary>
    /// <param name="x">Eastings or longitudes.</param>
    /// <param name="y">Northings or latitudes.</param>
    /// <param name="crs">Their system; <see cref="CoordinateSystem.None"/> by default.</param>
    /// <exception cref="InputException">The lengths differ, a coordinate is not finite, or a latitude is beyond a pole.</exception>
    public Sites(ReadOnlyMemory<double> x, ReadOnlyMemory<double> y, CoordinateSystem? crs = null)
    {
        X = Rows.Checked(x, x.Length, nameof(X));
        Y = Rows.Checked(y, x.Length, nameof(Y));
        Crs = crs ?? CoordinateSystem.None;
        ReadOnlySpan<double> latitudes = Crs.IsGeographic ? y.Span : [];
        for (int i = 0; i < latitudes.Length; i++)
        {
            if (Math.Abs(latitudes[i]) > 90)
            {
                throw new InputException(
                    $"Latitude {Words.Number(latitudes[i])} at index {i} is impossible. X and Y may be swapped, or not in degrees.");
            }
        }
    }

    /// <summary>The number of sites.</summary>
    public int Count => X.Length;

    /// <summary>The system of <see cref="X"/> and <see cref="Y"/>.</summary>
    public CoordinateSystem Crs { get; }

    /// <summary>Eastings or longitudes.</summary>
    public ReadOnlyMemory<double> X { get; }

    /// <summary>Northings or latitudes.</summary>
    public ReadOnlyMemory<double> Y { get; }

    /// <summary>Heights or depths; empty when absent.</summary>
    public ReadOnlyMemory<double> Z { get; init => field = value.IsEmpty ? default : Rows.Checked(value, Count, nameof(Z)); }

    /// <summary>Times on <see cref="TimeAxis"/>; empty when absent.</summary>
    public ReadOnlyMemory<double> Time { get; init => field = value.IsEmpty ? default : Rows.Checked(value, Count, nameof(Time)); }

    /// <summary>What <see cref="Time"/> means; calendar time by default.</summary>
    public TimeAxis TimeAxis { get; init; } = TimeAxis.Calendar;

    /// <summary>Explanatory variables by name, with one value for each site. <see cref="WithClasses"/> adds one for each class.</summary>
    public IReadOnlyDictionary<string, ReadOnlyMemory<double>> Covariates
    {
        get;
        init
        {
            ArgumentNullException.ThrowIfNull(value);
            field = value.Count == 0
                ? field
                : value.ToDictionary(pair => pair.Key, pair => Rows.Checked(pair.Value, Count, $"Covariate {Words.Quote(pair.Key)}"));
        }
    } = ReadOnlyDictionary<string, ReadOnlyMemory<double>>.Empty;

    /// <summary>
    /// For rows that a model has sorted by instrument and variable, the group of each. Null stands for group 0, which is what is mapped.
    /// </summary>
    internal int[]? Groups { get; init; }

    /// <summary>Whether the sites have heights.</summary>
    public bool HasZ => !Z.IsEmpty;

    /// <summary>Whether the sites have times.</summary>
    public bool HasTime => !Time.IsEmpty;

    /// <summary>The bounds of the sites. Longitudes take the shortest arc, so XMax passes 180 across the antimeridian.</summary>
    /// <exception cref="InputException">There are no sites.</exception>
    public Extent Extent
    {
        get
        {
            if (Count == 0)
            {
                throw new InputException("There are no points, so they have no extent.");
            }

            (double west, double east) = Crs.IsGeographic ? Longitudes.Span(X.Span) : Rows.Range(X.Span);
            (double south, double north) = Rows.Range(Y.Span);
            return new(west, south, east, north);
        }
    }

    /// <summary>The time of a map for which none is given: the middle of the sites' span, to the second if that is over a minute.</summary>
    internal double MiddleTime
    {
        get
        {
            (double first, double last) = Rows.Range(Time.Span);
            return TimeAxis.IsCalendar && last - first > 60 ? Math.Round((first + last) / 2) : (first + last) / 2;
        }
    }

    /// <summary>The sites at the given indices, in that order.</summary>
    public Sites Subset(ReadOnlySpan<int> rows)
    {
        var covariates = new Dictionary<string, ReadOnlyMemory<double>>();
        foreach ((string name, ReadOnlyMemory<double> values) in Covariates)
        {
            covariates[name] = Rows.Gather(values.Span, rows);
        }

        return new(Rows.Gather(X.Span, rows), Rows.Gather(Y.Span, rows), Crs)
        {
            Z = Rows.Gather(Z.Span, rows),
            Time = Rows.Gather(Time.Span, rows),
            TimeAxis = TimeAxis,
            Covariates = covariates,
            Groups = Groups is null ? null : Rows.Gather<int>(Groups, rows),
        };
    }

    /// <summary>The same sites in another system.</summary>
    /// <exception cref="InputException">A site has no image in that system.</exception>
    public Sites To(CoordinateSystem crs)
    {
        ArgumentNullException.ThrowIfNull(crs);
        if (Crs == crs)
        {
            return this;
        }

        (double[] x, double[] y) = (X.ToArray(), Y.ToArray());
        Crs.Transform(x, y, crs);
        int lost = x.AsSpan().IndexOf(double.NaN);
        if (lost >= 0)
        {
            throw new InputException(
                $"The point ({Words.Number(X.Span[lost])}, {Words.Number(Y.Span[lost])}) of {Crs.Label} has no position in {crs.Label}. "
                + "Check that the coordinate systems suit the data.");
        }

        return new(x, y, crs) { Z = Z, Time = Time, TimeAxis = TimeAxis, Covariates = Covariates, Groups = Groups };
    }

    /// <summary>The same sites, all at one time.</summary>
    public Sites AtTime(double time, TimeAxis axis)
    {
        var times = new double[Count];
        Array.Fill(times, time);
        return new(X, Y, Crs) { Z = Z, Time = times, TimeAxis = axis, Covariates = Covariates, Groups = Groups };
    }

    /// <summary>The same sites with one more covariate, or with new values for one.</summary>
    public Sites WithCovariate(string name, ReadOnlyMemory<double> values) =>
        new(X, Y, Crs)
        {
            Z = Z,
            Time = Time,
            TimeAxis = TimeAxis,
            Covariates = new Dictionary<string, ReadOnlyMemory<double>>(Covariates) { [name] = values },
        };

    /// <summary>
    /// The same sites with a covariate that is a set of classes, such as kinds of rock. A trend that names it has an effect for each class.
    /// </summary>
    /// <param name="name">The name of the set.</param>
    /// <param name="labels">The class of each site.</param>
    /// <exception cref="InputException">There is not one label for each site, or there are more than 200 classes.</exception>
    public Sites WithClasses(string name, IReadOnlyList<string> labels)
    {
        ArgumentNullException.ThrowIfNull(name);
        ArgumentNullException.ThrowIfNull(labels);
        if (labels.Count != Count || labels.Any(label => label is null))
        {
            throw new InputException($"The classes {Words.Quote(name)} need one label for each of the {Words.Count(Count)} points.");
        }

        var others = Covariates.Where(pair => Classes.Unmarked(Classes.Sources([pair.Key])[0]) != Classes.Unmarked(name));
        var covariates = others.Concat(Classes.Indicators(name, labels)).ToDictionary();
        return new(X, Y, Crs) { Z = Z, Time = Time, TimeAxis = TimeAxis, Covariates = covariates };
    }

    /// <summary>The same sites, all at one height; with none, the sites as they are.</summary>
    internal Sites AtHeight(double? z) => z is { } level ? WithHeights(Enumerable.Repeat(level, Count).ToArray()) : this;

    internal Sites InGroups(int[]? groups) =>
        new(X, Y, Crs) { Z = Z, Time = Time, TimeAxis = TimeAxis, Covariates = Covariates, Groups = groups };

    /// <summary>Sites at other positions, with all else that these have.</summary>
    internal Sites MovedTo(ReadOnlyMemory<double> x, ReadOnlyMemory<double> y) =>
        new(x, y, Crs) { Z = Z, Time = Time, TimeAxis = TimeAxis, Covariates = Covariates, Groups = Groups };

    internal Sites WithoutHeights() => WithHeights(default);

    internal Sites WithHeights(ReadOnlyMemory<double> z) =>
        new(X, Y, Crs) { Z = z, Time = Time, TimeAxis = TimeAxis, Covariates = Covariates, Groups = Groups };
}
