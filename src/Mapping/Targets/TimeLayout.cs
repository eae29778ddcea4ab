namespace Geostat.Mapping;

/// <summary>Turns the times of a request into steps on the axis of the observations, or else of the model.</summary>
internal sealed class TimeLayout(MapTimes when, TimeAxis axis)
{
    private const int MostSteps = 10_000;
    private const double Day = 86400;

    /// <summary>The time that was given, split where it is a period.</summary>
    private string[]? Ends => when.AtTime is { } text ? EndsOf(text) : null;

    /// <summary>The times of the results.</summary>
    /// <param name="run">The run.</param>
    /// <param name="data">The observations' sites; null for none.</param>
    /// <param name="reading">Its first and last time bound the data's span.</param>
    /// <param name="scenes">The rasters that the map fills, whose times are the default.</param>
    public Timetable Resolve(JobRun run, Sites? data, ReadOptions reading, Scenes? scenes = null) => Steps(run, data, reading, scenes) with
    {
        Covariates = Array.FindAll(
            CovariateRasters.Of(data?.Covariates.Keys ?? []), name => CovariateRasters.ChangesInTime(name, data!.Crs)),
        Baseline = when.ChangeFrom is { } text ? Baseline(run, data, text) : null,
    };

    private static string[] EndsOf(string text) => text.Split(text.Count(letter => letter == '/') == 1 ? "/" : "..");

    private TimeStep Baseline(JobRun run, Sites? data, string text)
    {
        if (data is { HasTime: false })
        {
            throw new InputException($"`ChangeFrom` needs observations with times. Name their column with `Time`.");
        }

        TimeStep step = Array.ConvertAll(EndsOf(text), end => axis.ParseInstant(end, $"`ChangeFrom`")) switch
        {
            [double time] => new(time),
            [double start, double end] when start < end => new(start, end),
            _ => throw new InputException(
                $"`ChangeFrom` takes one time, or START..END with the earlier time first, not {Words.Quote(text)}."),
        };
        (double first, double last) = data is null ? (double.NaN, double.NaN) : Rows.Range(data.Time.Span);
        WarnIfOutside(run, step.Start, step.End ?? step.Start, first, last, $"`ChangeFrom` {text}");
        return step;
    }

    private Timetable Steps(JobRun run, Sites? data, ReadOptions reading, Scenes? scenes)
    {
        Wording? given = Setting.FirstGiven(new(when.AtTime), new(when.Every), new(when.TimeMean), new(when.TimePoints));
        if (given is null && scenes is { Times.Length: > 1 })
        {
            return new([.. scenes.Times.Select(time => new TimeStep(time))], axis, IsDefault: false) { AreScenes = true };
        }

        if (given is null)
        {
            double? time = data is not { HasTime: true } ? null
                : when.ChangeFrom is null ? data.MiddleTime
                : Rows.Range(data.Time.Span).Max;
            return new([time is null ? null : new TimeStep(time.Value)], axis, IsDefault: true);
        }

        if (data is { HasTime: false })
        {
            throw new InputException($"{given} needs observations with times. Name their column with `Time`.");
        }

        Setting.Within(when.TimePoints, 1, MostSteps);
        (double first, double last) = data is null ? (double.NaN, double.NaN) : Rows.Range(data.Time.Span);
        string? text = when.AtTime;
        int? stepPoints = when.ChangeFrom is { } baseline && EndsOf(baseline).Length == 2 ? null : when.TimePoints;
        TimeStep[] steps;
        if (Ends is [string start, string end])
        {
            steps = Divide(Instant(start), Instant(end), isMean: when.Every is null || when.TimeMean);
        }
        else if (text is null && data is not null && (when.Every is not null || when.TimeMean))
        {
            (double from, double to) = WholeSteps(first, last);
            steps = Divide(
                reading.From is null ? from : Instant(reading.From), reading.To is null ? to : Instant(reading.To), when.TimeMean);
        }
        else if (Setting.FirstGiven(new(when.TimeMean), new(stepPoints, nameof(when.TimePoints)), new(when.Every)) is { } idle)
        {
            throw NoPeriod(idle);
        }
        else
        {
            steps =
                [.. text!.Split(',', StringSplitOptions.TrimEntries).Select(Instant).Distinct().Order().Select(time => new TimeStep(time))];
        }

        WarnIfOutside(run, steps[0].Start, steps[^1].End ?? steps[^1].Start, first, last);
        return steps[0].End is null && stepPoints is not null
            ? throw NoPeriod($"`TimePoints`")
            : new(steps, axis, IsDefault: false) { PointsPerPeriod = when.TimePoints };
    }

    /// <summary>The period, and how often a sensor reads in it at every step; null if no period is given.</summary>
    public (double Start, double End, int Count)? Readings()
    {
        if (Ends is not [string from, string to])
        {
            return when.Every is null ? null : throw NoPeriod($"`Every`");
        }

        string step = when.Every ?? throw new InputException($"Say how often a sensor reads in the period: give `Every`, such as 1d.");
        (double start, double end) = (Instant(from), Instant(to));
        double count = Months(step) is null && end > start
            ? Math.Ceiling(((end - start) / Length(step)) - 1e-6)
            : Divide(start, end, false).Length;
        return (start, end, (int)Math.Clamp(count, 1, int.MaxValue));
    }

    public double Instant(string text) => axis.ParseInstant(text, $"`AtTime`");

    public void WarnIfOutside(JobRun run, double start, double end, double first, double last, Wording? setting = null)
    {
        setting ??= $"`AtTime` {when.AtTime}";
        if (start > last || end < first)
        {
            run.Warn("time-outside-data",
                $"{setting} lies outside the observations, which run from {axis.Format(first)} to {axis.Format(last)}.",
                ("first", first), ("last", last));
        }
    }

    private static InputException NoPeriod(Wording setting) => new($"{setting} needs a period: give `AtTime` START..END.");

    private static DateTime Date(double seconds) => DateTime.UnixEpoch.AddSeconds(seconds);

    private static double Seconds(DateTime date) => (date - DateTime.UnixEpoch).TotalSeconds;

    /// <summary>The months in a step such as month, 3mo or year; null for a step of fixed length.</summary>
    private int? Months(string step)
    {
        (double count, string unit) = Quantity.TryParse(step, out double number, out string suffix)
            ? (number, suffix)
            : (1, step.Trim().ToLowerInvariant());
        double months = count * unit switch { "mo" or "month" or "months" => 1, "y" or "yr" or "year" or "years" => 12, _ => double.NaN };
        return months switch
        {
            _ when double.IsNaN(months) || !axis.IsCalendar => null,
            >= 1 and <= 1200 when double.IsInteger(months) => (int)months,
            _ => throw new InputException($"`Every` {step} must be a whole number of months, up to a century."),
        };
    }

    private double Length(string step) => axis.ParseDuration(step.All(char.IsLetter) ? "1" + step : step, $"`Every`");

    /// <summary>The data's span, widened to whole steps that start on a round time, so that a series covers every observation.</summary>
    private (double Start, double End) WholeSteps(double first, double last)
    {
        if (when.Every is not { } step)
        {
            return (first, last);
        }

        if (Months(step) is { } months)
        {
            DateTime start = new(Date(first).Year, months % 12 == 0 ? 1 : Date(first).Month, 1);
            int spanned = 12 * (Date(last).Year - start.Year) + Date(last).Month - start.Month;
            return (Seconds(start), Seconds(start.AddMonths((spanned / months + 1) * months)));
        }

        double length = Length(step);
        double round = axis.IsCalendar ? Math.Min(length, Day) : length;
        double from = Math.Floor(first / round) * round;
        return (from, from + (Math.Floor((last - from) / length) + 1) * length);
    }

    /// <summary>The steps from a start up to an end that is left out.</summary>
    private TimeStep[] Divide(double start, double end, bool isMean)
    {
        if (!(end > start))
        {
            throw new InputException(
                $"The period from {axis.Format(start)} to {axis.Format(end)} is empty. "
                + $"Give `AtTime` START..END with the earlier time first.");
        }

        string? step = when.Every;
        int? months = step is null ? null : Months(step);
        double length = step is null ? end - start : months * 28 * Day ?? Length(step);
        if ((end - start) / length is > MostSteps and double count)
        {
            throw new InputException($"`Every` {step} gives {count:N0} maps, and the limit is {MostSteps:N0}. A step takes s, h or d.");
        }

        double Edge(int index) => months is null ? start + index * length : Seconds(Date(start).AddMonths(index * months.Value));
        return
        [
            .. Enumerable.Range(0, MostSteps).TakeWhile(index => index == 0 || Edge(index) < end - 1e-6 * length)
                .Select(index => new TimeStep(Edge(index), isMean ? Math.Min(end, Edge(index + 1)) : null)),
        ];
    }
}
