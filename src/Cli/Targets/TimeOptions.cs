using System.CommandLine;
using Geostat.Geo;
using Geostat.Importers;

namespace Geostat.Cli;

/// <summary>The options that say when: one time, a series, or means over periods.</summary>
internal sealed class TimeOptions(Command command)
{
    private const int MostSteps = 10_000;
    private const double Day = 86400;

    private readonly Option<string> _atTime = command.AddValue(
        "--at-time", "T|T1,T2|START..END", "The map's time, several times, or a period to average over (default: the middle of the data's span).");

    private readonly Option<string> _every = command.AddValue("--every", "STEP", "A series of maps through the period or the data's span: 6h, 10d, month or year.");
    private readonly Option<bool> _timeMean = command.AddFlag("--time-mean", "Means over each step of --every, or else over the data's span.");
    private readonly Option<string> _timePoints = command.AddValue("--time-points", "N", "The instants that stand for each period (default: by the model's time range and the number of targets).");

    /// <summary>The times that the options give.</summary>
    /// <param name="context">The run.</param>
    /// <param name="data">The observations' sites; null for none.</param>
    /// <param name="reading">Gives --from and --to, which bound the data's span.</param>
    /// <param name="axis">The axis of the observations, or else of the model.</param>
    public Timetable Resolve(CommandContext context, Sites? data, ReadOptions reading, TimeAxis axis)
    {
        Option? given = Array.Find<Option>([_atTime, _every, _timeMean, _timePoints], context.Has);
        if (given is not null && data is { HasTime: false })
        {
            throw new InputException($"{given.Name} needs observations with times. Name their column with --time.");
        }

        (double first, double last) = data is { HasTime: true } ? Rows.Range(data.Time.Span) : (double.NaN, double.NaN);
        if (given is null)
        {
            double middle = (first + last) / 2;
            return new([double.IsNaN(middle) ? null : new TimeStep(axis.IsCalendar && last - first > 60 ? Math.Round(middle) : middle)], axis, IsDefault: true);
        }

        string? text = context.Text(_atTime);
        TimeStep[] steps;
        if (text?.Split(text.Count(letter => letter == '/') == 1 ? "/" : "..") is [string start, string end])
        {
            steps = Divide(context, axis.ParseInstant(start, "--at-time"), axis.ParseInstant(end, "--at-time"), axis, isMean: !context.Has(_every));
        }
        else if (text is null && data is not null && (context.Has(_every) || context.Has(_timeMean)))
        {
            (double from, double to) = WholeSteps(context, first, last, axis);
            steps = Divide(context, reading.From is null ? from : axis.ParseInstant(reading.From), reading.To is null ? to : axis.ParseInstant(reading.To), axis, isMean: false);
        }
        else
        {
            steps = [.. context.List(_atTime).Select(time => axis.ParseInstant(time, "--at-time")).Distinct().Order().Select(time => new TimeStep(time))];
        }

        if (steps.FirstOrDefault()?.End is null && Array.Find<Option>([_timeMean, _timePoints], context.Has) is { } idle)
        {
            throw new InputException($"{idle.Name} needs a period: give --at-time START..END.");
        }

        if (context.Has(_every) && (steps.Length == 0 || (text is not null && !text.Contains("..", StringComparison.Ordinal) && text.Count(letter => letter == '/') != 1)))
        {
            throw new InputException("--every needs a period: give --at-time START..END.");
        }

        if (steps[0].Start > last || (steps[^1].End ?? steps[^1].Start) < first)
        {
            context.Warn($"--at-time {text} lies outside the observations, which run from {axis.Format(first)} to {axis.Format(last)}.");
        }

        return new(steps, axis, IsDefault: false) { PointsPerPeriod = context.Integer(_timePoints, least: 1, most: MostSteps) };
    }

    private static DateTime Date(double seconds) => DateTime.UnixEpoch.AddSeconds(seconds);

    private static double Seconds(DateTime date) => (date - DateTime.UnixEpoch).TotalSeconds;

    /// <summary>The months in a step such as month, 3mo or year; null for a step of fixed length.</summary>
    private static int? Months(string step, TimeAxis axis)
    {
        (double count, string unit) = Quantity.TryParse(step, out double number, out string suffix) ? (number, suffix) : (1, step.Trim().ToLowerInvariant());
        double months = count * unit switch { "mo" or "month" or "months" => 1, "y" or "yr" or "year" or "years" => 12, _ => double.NaN };
        return double.IsNaN(months) || !axis.IsCalendar ? null
            : months is >= 1 and <= 1200 && double.IsInteger(months) ? (int)months
            : throw new InputException($"--every {step} must be a whole number of months, up to a century.");
    }

    private static double Length(string step, TimeAxis axis) => axis.ParseDuration(step.All(char.IsLetter) ? "1" + step : step, "--every");

    /// <summary>The data's span, widened to whole steps that start on a round time, so that a series covers every observation.</summary>
    private (double Start, double End) WholeSteps(CommandContext context, double first, double last, TimeAxis axis)
    {
        if (context.Text(_every) is not { } step)
        {
            return (first, last);
        }

        if (Months(step, axis) is { } months)
        {
            DateTime start = new(Date(first).Year, months % 12 == 0 ? 1 : Date(first).Month, 1);
            int spanned = 12 * (Date(last).Year - start.Year) + Date(last).Month - start.Month;
            return (Seconds(start), Seconds(start.AddMonths((spanned / months + 1) * months)));
        }

        double length = Length(step, axis);
        double round = axis.IsCalendar ? Math.Min(length, Day) : length;
        double from = Math.Floor(first / round) * round;
        return (from, from + (Math.Floor((last - from) / length) + 1) * length);
    }

    /// <summary>The steps from a start up to an end that is left out, as with --to.</summary>
    private TimeStep[] Divide(CommandContext context, double start, double end, TimeAxis axis, bool isMean)
    {
        if (!(end > start))
        {
            throw new InputException($"The period from {axis.Format(start)} to {axis.Format(end)} is empty. Give --at-time START..END with the earlier time first.");
        }

        string? step = context.Text(_every);
        int? months = step is null ? null : Months(step, axis);
        double length = step is null ? end - start : months * 28 * Day ?? Length(step, axis);
        if ((end - start) / length > MostSteps)
        {
            throw new InputException($"--every {step} gives {Words.Count((end - start) / length)} maps, and the limit is {Words.Count(MostSteps)}. A step takes s, h or d.");
        }

        double Edge(int index) => months is null ? start + index * length : Seconds(Date(start).AddMonths(index * months.Value));
        return
        [
            .. Enumerable.Range(0, MostSteps).TakeWhile(index => index == 0 || Edge(index) < end - 1e-6 * length)
                .Select(index => new TimeStep(Edge(index), isMean || context.Has(_timeMean) ? Math.Min(end, Edge(index + 1)) : null)),
        ];
    }
}
