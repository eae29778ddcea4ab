namespace Geostat.Geo;

/// <summary>Measured values at sites. The arrays are shared, not copied: do not change them.</summary>
public sealed class Observations
{
    private readonly string[] _sources = [];

    /// <summary>Creates observations with one value for each site.</summary>
    /// <exception cref="InputException">The lengths differ, or a value is not finite.</exception>
    public Observations(Sites sites, ReadOnlyMemory<double> values)
    {
        ArgumentNullException.ThrowIfNull(sites);
        Sites = sites;
        Values = Rows.Checked(values, sites.Count, nameof(Values));
    }

    /// <summary>The number of observations.</summary>
    public int Count => Sites.Count;

    /// <summary>Where and when they were made.</summary>
    public Sites Sites { get; }

    /// <summary>The measured values.</summary>
    public ReadOnlyMemory<double> Values { get; }

    /// <summary>Each value's standard error (one sigma); empty when absent.</summary>
    public ReadOnlyMemory<double> Errors
    {
        get;
        init
        {
            field = value.IsEmpty ? default : Rows.Checked(value, Count, nameof(Errors));
            ReadOnlySpan<double> errors = value.Span;
            for (int i = 0; i < errors.Length; i++)
            {
                if (errors[i] < 0)
                {
                    throw new InputException($"The error at index {i} is {Words.Number(errors[i])}; a standard error cannot be negative.");
                }
            }
        }
    }

    /// <summary>For counts, the time, area or population that each was counted over; empty when it is 1 for all.</summary>
    public ReadOnlyMemory<double> Exposures { get; init => field = value.IsEmpty ? default : Rows.Checked(value, Count, nameof(Exposures)); }

    /// <summary>For cases, the trials that each number of them is out of; empty when it is 1 for all.</summary>
    public ReadOnlyMemory<double> Trials { get; init => field = value.IsEmpty ? default : Rows.Checked(value, Count, nameof(Trials)); }

    /// <summary>
    /// For a row that is known only to lie under a limit, that limit, and NaN for any other row; empty when there is none.
    /// Such a row's value is only a stand-in, such as half the limit.
    /// </summary>
    public ReadOnlyMemory<double> Below { get; init => field = Limits(value, nameof(Below)); }

    /// <summary>The same as <see cref="Below"/>, for rows that are known only to lie over a limit.</summary>
    public ReadOnlyMemory<double> Above { get; init => field = Limits(value, nameof(Above)); }

    /// <summary>The name of the measured quantity.</summary>
    public string Name { get; init; } = "value";

    /// <summary>Its unit, if known.</summary>
    public string? Unit { get; init; }

    /// <summary>
    /// The instrument or network that each row comes from; empty if there is one. Each source gets a bias and a noise of its own.
    /// </summary>
    public IReadOnlyList<string> Sources
    {
        get => _sources;
        init => _sources = value.Count == 0 || (value.Count == Count && !value.Any(source => source is null))
            ? value as string[] ?? [.. value]
            : throw new InputException($"The sources need one name for each of the {Words.Count(Count)} observations.");
    }

    /// <summary>
    /// Other variables to cokrige with, each at its own sites and in its own unit. They inform the map of these observations, and are
    /// not mapped themselves. A <see cref="Subset"/> keeps them whole.
    /// </summary>
    public IReadOnlyList<Observations> Secondary { get; init => field = [.. value]; } = [];

    /// <summary>How the rows were read, if they came from files.</summary>
    public ReadReport? Report { get; init; }

    /// <summary>Further columns that were asked for, row for row.</summary>
    internal Table? Attributes { get; init; }

    /// <summary>The name of each row's station, if they were read.</summary>
    internal Column? StationNames => Attributes?.Columns.Where(column => StationColumn.NamesThem(column.Name, column.Kind))
        .MaxBy(column => StationColumn.Merit(column.Name, column.Kind));

    /// <summary>The names of the file's x and y columns.</summary>
    internal (string X, string Y) CoordinateNames { get; init; } = ("x", "y");

    internal RowOrigins? Origins { get; init; }

    /// <summary>The areas that the rows are means over; null if they are points.</summary>
    internal Footprints? Footprints { get; private set; }

    /// <summary>The observations at the given indices, in that order.</summary>
    public Observations Subset(ReadOnlySpan<int> rows) => new(Sites.Subset(rows), Rows.Gather(Values.Span, rows))
    {
        Errors = Rows.Gather(Errors.Span, rows),
        Sources = Rows.Gather<string>(_sources, rows),
        Secondary = Secondary,
        Exposures = Rows.Gather(Exposures.Span, rows),
        Trials = Rows.Gather(Trials.Span, rows),
        Below = Rows.Gather(Below.Span, rows),
        Above = Rows.Gather(Above.Span, rows),
        Name = Name,
        Unit = Unit,
        Report = Report,
        Attributes = Attributes?.Subset(rows),
        CoordinateNames = CoordinateNames,
        Origins = Origins?.Subset(rows),
        Footprints = Footprints?.Subset(rows),
    };

    /// <summary>The same rows at other sites: projected, say, or with another covariate.</summary>
    internal Observations With(Sites sites, ReadReport? report = null, IReadOnlyList<Observations>? secondary = null) => new(sites, Values)
    {
        Errors = Errors,
        Sources = Sources,
        Secondary = secondary ?? Secondary,
        Exposures = Exposures,
        Trials = Trials,
        Below = Below,
        Above = Above,
        Name = Name,
        Unit = Unit,
        Report = report ?? Report,
        Attributes = Attributes,
        CoordinateNames = CoordinateNames,
        Origins = Origins,
        Footprints = Footprints,
    };

    /// <summary>The same rows as means over some areas, or as points.</summary>
    internal Observations Over(Footprints? footprints)
    {
        var other = (Observations)MemberwiseClone();
        other.Footprints = footprints;
        return other;
    }

    /// <summary>The rows of every variable with a change to their footprints, which may remove them.</summary>
    internal Observations WithFootprints(Func<Footprints, Footprints?> change) =>
        Over(Footprints is null ? null : change(Footprints))
            .WithSecondary([.. Secondary.Select(variable => variable.WithFootprints(change))]);

    /// <summary>The same rows beside other secondary variables, or none.</summary>
    internal Observations WithSecondary(IReadOnlyList<Observations> secondary) => With(Sites, null, secondary);

    /// <summary>Names an observation for a message: "data.csv row 17".</summary>
    internal string DescribeRow(int index) => Origins?.Describe(index) ?? $"observation {index}";

    internal double SizeAt(int row) => (Exposures.IsEmpty ? Trials : Exposures) is { IsEmpty: false } sizes ? sizes.Span[row] : 1;

    internal double BelowAt(int row) => Below.IsEmpty ? double.NaN : Below.Span[row];

    internal double AboveAt(int row) => Above.IsEmpty ? double.NaN : Above.Span[row];

    internal bool IsCensored(int row) => !double.IsNaN(BelowAt(row)) || !double.IsNaN(AboveAt(row));

    /// <summary>A row's value. Of a censored row it is the value nearest to a guess that its limits allow.</summary>
    internal double NearestTo(int row, double guess) =>
        IsCensored(row) ? double.MaxNumber(double.MinNumber(guess, BelowAt(row)), AboveAt(row)) : Values.Span[row];

    /// <summary>The same rows with their counts divided by their exposures or trials.</summary>
    internal Observations PerUnit() => Exposures.IsEmpty && Trials.IsEmpty ? this : new(Sites, Values.ToArray().Select((count, row) => count / SizeAt(row)).ToArray())
    {
        Name = Name,
        Unit = Unit,
        Report = Report,
        Attributes = Attributes,
        CoordinateNames = CoordinateNames,
        Origins = Origins,
    };

    private ReadOnlyMemory<double> Limits(ReadOnlyMemory<double> limits, string name)
    {
        if (limits.IsEmpty || (limits.Length == Count && !limits.Span.ContainsAny(double.PositiveInfinity, double.NegativeInfinity)))
        {
            return limits.Span.ContainsAnyExcept(double.NaN) ? limits : default;
        }

        throw new InputException($"{name} must have a finite limit or NaN for each of the {Words.Count(Count)} rows.");
    }
}
