using System.CommandLine;
using System.Text.Json.Nodes;
using Geostat.Geo;
using Geostat.Importers;

namespace Geostat.Cli;

/// <summary>The INPUT files of a command and the options that say how to read them.</summary>
internal sealed class ObservationOptions
{
    private readonly Argument<string[]> _inputs;
    private readonly Option<string> _x;
    private readonly Option<string> _y;
    private readonly Option<string> _z;
    private readonly Option<string> _time;
    private readonly Option<string> _error;
    private readonly Option<string> _where;
    private readonly Option<string> _quality;
    private readonly Option<string> _noData;
    private readonly Option<string> _from;
    private readonly Option<string> _to;
    private readonly Option<string> _crs;
    private readonly Option<string> _dateOrder;
    private readonly Option<string> _decimal;
    private readonly Option<string> _encoding;
    private readonly Option<string> _layer;

    public ObservationOptions(Command command, bool inputsRequired = true)
    {
        _inputs = new("INPUT") { Description = "Observation files, folders or globs.", Arity = inputsRequired ? ArgumentArity.OneOrMore : ArgumentArity.ZeroOrMore };
        command.Arguments.Add(_inputs);
        Value = command.AddValue("--value", "NAME", "The column to use (default: the only one that can be meant).");
        _x = command.AddValue("--x", "NAME", "The column of longitudes or eastings (default: found by name).");
        _y = command.AddValue("--y", "NAME", "The column of latitudes or northings (default: found by name).");
        _z = command.AddValue("--z", "NAME", "The column of heights or depths, for 3-D data.");
        _time = command.AddValue("--time", "NAME|none", "The column of times (default: found by name). none ignores time.");
        _error = command.AddValue("--error", "NAME|none", "The column of standard errors, one sigma (default: VALUE_uncertainty or the product's own).");
        _where = command.AddValue("--where", "EXPR", "Keep the rows that meet a condition, such as \"depth < 10 and state == 'VA'\".");
        _quality = command.AddValue("--quality", "EXPR|none", "A condition in place of a satellite product's recommended quality filter.");
        _noData = command.AddValue("--nodata", "VALUE", "Numbers or words that mean no value, separated by commas. none takes even -9999 as data.");
        _from = command.AddValue("--from", "DATE", "The first time to keep, such as 2016-09-01.");
        _to = command.AddValue("--to", "DATE", "The first time to leave out.");
        _crs = command.AddValue("--crs", "EPSG:N|FILE|none", "The input's coordinate system (default: the file's own; EPSG:4326 for longitude and latitude; else none).");
        _dateOrder = command.AddValue("--date-order", "dmy|mdy", "How to read dates such as 03/04/2023, if the file does not settle it.");
        _decimal = command.AddValue("--decimal", "point|comma", "How to read numbers such as 1,234, if the file does not settle it.");
        _encoding = command.AddValue("--encoding", "NAME", "The encoding of text that is not Unicode (default: windows-1252).");
        _layer = command.AddValue("--layer", "NAME", "The sheet, layer or zip member to read, if there are several.");
    }

    public Option<string> Value { get; }

    public string[] Inputs(CommandContext context) => context.Parsed.GetValue(_inputs) ?? [];

    /// <summary>The system that an option gives as EPSG:N, none, WKT or a file; null if it is absent.</summary>
    public static CoordinateSystem? ParseCrs(CommandContext context, Option<string> option)
    {
        try
        {
            return context.Text(option) is not { } text ? null : File.Exists(text) ? CrsFile.Read(text) : CoordinateSystem.Parse(text);
        }
        catch (InputException fault)
        {
            throw new InputException($"{option.Name}: {fault}", fault);
        }
    }

    /// <summary>The options as given. Callers add covariates, columns to keep or a filter with <c>with</c>.</summary>
    public ReadOptions Parse(CommandContext context) => new()
    {
        Value = context.Text(Value),
        X = context.Text(_x),
        Y = context.Text(_y),
        Z = context.Text(_z),
        Time = context.Text(_time),
        Error = context.Text(_error),
        Where = context.Text(_where),
        Quality = context.Text(_quality),
        NoData = context.Text(_noData),
        From = context.Text(_from),
        To = context.Text(_to),
        Crs = ParseCrs(context, _crs),
        DateOrder = context.Choice(_dateOrder, "dmy", "mdy") is { } order ? order == "dmy" ? DateOrder.DayFirst : DateOrder.MonthFirst : null,
        DecimalMark = context.Choice(_decimal, "point", "comma", ".", ",") is { } mark ? mark is "point" or "." ? '.' : ',' : null,
        Encoding = context.Text(_encoding),
        Layer = context.Text(_layer),
        Threads = context.Threads,
    };

    /// <summary>Reads INPUT as the stage "read", and reports the rows used and skipped in the summary and its JSON.</summary>
    public Observations Read(CommandContext context, ReadOptions? options = null)
    {
        Observations observations = ReadOthers(context, Inputs(context), options);
        Report(context, observations.Report!);
        return observations;
    }

    /// <summary>Reads a test file as the observations were read. It keeps a system that it states, whatever --crs says of them.</summary>
    public Observations ReadTest(CommandContext context, string path, ReadOptions options, Observations like)
    {
        Observations test = ReadOthers(context, [path], options with { Value = like.Name, Crs = options.Crs is { IsNone: true } ? options.Crs : null, AssumedCrs = like.Sites.Crs });
        Report(context, test.Report!, "Test rows", "test");
        return test;
    }

    /// <summary>Refuses the options that choose among observations, for a run that has none.</summary>
    public void RequireNoFilter(CommandContext context)
    {
        if (Array.Find<Option>([_error, _where, _quality], context.Has) is { } option)
        {
            throw new InputException($"{option.Name} applies to observations, and there is no INPUT.");
        }
    }

    /// <summary>Reads other observations with the same options. Only their warnings are reported.</summary>
    public Observations ReadOthers(CommandContext context, IReadOnlyList<string> inputs, ReadOptions? options = null)
    {
        using IDisposable stage = context.Stage("read");
        List<string> files = InputPaths.Expand(inputs);
        context.Outputs.Protect(files);
        Observations observations = ObservationFile.Read(files, options ?? Parse(context), context.Cancellation);
        Warn(context, observations.Report!);
        return observations;
    }

    /// <summary>
    /// Reads targets or candidates with all their columns. They get the height and covariates that <paramref name="like"/> has, its
    /// system if they state none, and their own times if both have some.
    /// </summary>
    public PointTable ReadPoints(CommandContext context, string path, Sites? like)
    {
        using IDisposable stage = context.Stage("read");
        ReadOptions given = Parse(context);
        CoordinateSystem? crs = like?.Crs ?? given.Crs;
        var options = new ReadOptions
        {
            X = given.X,
            Y = given.Y,
            Z = like is { HasZ: false } ? null : given.Z,
            Time = like is { HasTime: false } ? "none" : given.Time,
            NamesAreHints = true,
            Crs = given.Crs is { IsNone: true } ? given.Crs : null,
            AssumedCrs = crs,
            NoData = given.NoData,
            Covariates = like is null ? [] : [.. like.Covariates.Keys],
            DateOrder = given.DateOrder,
            DecimalMark = given.DecimalMark,
            Encoding = given.Encoding,
            Threads = given.Threads,
        };
        context.Outputs.Protect(InputPaths.Expand([path]));
        PointTable points = PointFile.Read(path, options, context.Cancellation);
        Warn(context, points.Report!);
        if (like is { HasTime: true } && points.Sites.HasTime && like.TimeAxis.IsCalendar != points.Sites.TimeAxis.IsCalendar)
        {
            throw new InputException($"{path} and the observations cannot be matched in time: one has dates and the other plain numbers.");
        }

        return points;
    }

    /// <summary>Adds the rows used and skipped, and the choices made, to the summary and its JSON.</summary>
    public static void Report(CommandContext context, ReadReport report, string label = "Observations", string key = "observations")
    {
        Warn(context, report);
        string skipped = report.Skipped.Count == 0 ? "" : $" (skipped: {SkipReasons.Summarize(report.Skipped)})";
        context.Summary.Add(label, $"{Words.Count(report.Used)} used of {Words.Count(report.Read)} read{skipped}");
        foreach (string note in report.Notes)
        {
            context.Summary.Add("", note);
        }

        context.Summary.AddJson(json => json[key] = ToJson(report));
    }

    public static JsonObject ToJson(ReadReport report) => new()
    {
        ["read"] = report.Read,
        ["used"] = report.Used,
        ["skipped"] = new JsonObject(report.Skipped.Select(reason => KeyValuePair.Create(reason.Key, (JsonNode?)reason.Value))),
        ["notes"] = new JsonArray([.. report.Notes.Select(note => JsonValue.Create(note))]),
    };

    private static void Warn(CommandContext context, ReadReport report)
    {
        foreach (string warning in report.Warnings)
        {
            context.Warn(warning);
        }
    }
}
