using System.Text.Json;
using System.Text.Json.Nodes;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The model file's format. Every later release must read every <see cref="Version"/> that was released.</summary>
internal static class ModelJson
{
    private const string Format = "geostat-model";
    private const int Version = 1;

    public static JsonObject Write(SpatialModel model)
    {
        var json = new JsonObject
        {
            ["format"] = Format,
            ["version"] = Version,
            ["metric"] = MetricName(model.Crs),
            ["crs"] = model.Crs.ToString(),
            ["length_unit"] = LengthUnit(model.Crs),
            ["time"] = new JsonObject { ["calendar"] = model.TimeAxis.IsCalendar, ["seconds_per_unit"] = model.TimeAxis.SecondsPerUnit },
            ["structures"] = new JsonArray([.. model.Structures.Select(structure => new JsonObject
            {
                ["kernel"] = structure.Kernel.Name,
                ["variance"] = structure.Variance,
                ["range"] = structure.Range,
                ["azimuth"] = structure.Azimuth,
                ["ratio"] = structure.Ratio,
                ["time_range"] = structure.TimeRange,
                ["vertical_range"] = structure.VerticalRange,
            })]),
            ["nugget"] = model.Nugget,
            ["overpass_variance"] = model.OverpassVariance,
            ["overpass_gap"] = model.OverpassGap,
            ["outlier_limit"] = model.OutlierLimit,
            ["averaging"] = model.Averaging is not { } averaging ? null
                : new JsonObject { ["length"] = averaging.Length, ["scarcity"] = averaging.Scarcity, ["sounding_variance"] = averaging.SoundingVariance },
            ["trend"] = new JsonObject
            {
                ["mean"] = model.Trend.Mean,
                ["linear"] = model.Trend.Linear,
                ["linear_in_time"] = model.Trend.LinearInTime,
                ["harmonics"] = model.Trend.Harmonics,
                ["covariates"] = Texts(model.Trend.Covariates),
            },
            ["box_cox"] = model.BoxCox,
        };
        if (model.Report is { } report)
        {
            json["fit"] = Write(report);
        }

        return json;
    }

    public static SpatialModel Read(string text)
    {
        try
        {
            using JsonDocument document = JsonDocument.Parse(text, new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip, AllowDuplicateProperties = false });
            SpatialModel model = Read(new Members(document.RootElement, "The model"));
            ModelChecks.Check(model);
            return model;
        }
        catch (Exception error) when (error is JsonException or FormatException or ArgumentException)
        {
            throw new InputException($"The model is not valid: {error.Message}", error);
        }
    }

    private static SpatialModel Read(Members root)
    {
        if (root.Text("format") != Format)
        {
            throw new InputException($"This is not a model that `geostat fit` wrote: its \"format\" is not \"{Format}\".");
        }

        if (root.Required("version") is not Version and double version)
        {
            throw new InputException($"The model has format version {Words.Number(version)}, and this release reads version {Version}. Install a newer Geostat.");
        }

        root.Allow("format", "version", "metric", "crs", "length_unit", "time", "structures", "nugget", "overpass_variance", "overpass_gap", "outlier_limit", "averaging", "trend", "box_cox", "fit");
        var crs = CoordinateSystem.Parse(root.Text("crs") ?? "none");
        if ((root.Text("metric") ?? MetricName(crs)) != MetricName(crs) || (root.Text("length_unit") ?? LengthUnit(crs)) != LengthUnit(crs))
        {
            throw new InputException($"The model's \"crs\" means the metric \"{MetricName(crs)}\" and the length unit \"{LengthUnit(crs)}\", but the model states others.");
        }

        Members? time = root.Child("time")?.Allow("calendar", "seconds_per_unit");
        Members? trend = root.Child("trend")?.Allow("mean", "linear", "linear_in_time", "harmonics", "covariates");
        TimeAxis axis = time?.Flag("calendar") == false ? TimeAxis.Numbers(time.Number("seconds_per_unit"))
            : time?.Number("seconds_per_unit") is null or 1 ? TimeAxis.Calendar
            : throw new InputException("The model's \"time\" is on the calendar, whose unit is the second, so \"seconds_per_unit\" must be 1. Give the time ranges in seconds.");
        return new SpatialModel([.. root.Children("structures").Select(ReadStructure)])
        {
            Crs = crs,
            TimeAxis = axis,
            Nugget = root.Number("nugget") ?? 0,
            OverpassVariance = root.Number("overpass_variance") ?? 0,
            OverpassGap = root.Number("overpass_gap") ?? SpatialModel.UsualOverpassGap(axis),
            OutlierLimit = root.Number("outlier_limit"),
            Averaging = root.Child("averaging")?.Allow("length", "scarcity", "sounding_variance") is { } averaging
                ? new TrackAveraging(averaging.Required("length"), averaging.Required("scarcity"), averaging.Required("sounding_variance"))
                : null,
            BoxCox = root.Number("box_cox"),
            Trend = new Trend
            {
                Mean = trend?.Number("mean"),
                Linear = trend?.Flag("linear") ?? false,
                LinearInTime = trend?.Flag("linear_in_time") ?? false,
                Harmonics = trend?.Whole("harmonics") ?? 0,
                Covariates = trend?.Texts("covariates") ?? [],
            },
            Report = root.Child("fit") is { } fit ? ReadReport(fit) : null,
        };
    }

    private static CovarianceStructure ReadStructure(Members json)
    {
        json.Allow("kernel", "variance", "range", "azimuth", "ratio", "time_range", "vertical_range");
        return new CovarianceStructure(Kernel.Parse(json.Text("kernel") ?? ""), json.Required("variance"), json.Required("range"))
        {
            Azimuth = json.Number("azimuth") ?? 0,
            Ratio = json.Number("ratio") ?? 1,
            TimeRange = json.Number("time_range"),
            VerticalRange = json.Number("vertical_range"),
        };
    }

    private static JsonObject Write(FitReport report) => new()
    {
        ["log_likelihood"] = Finite(report.LogLikelihood),
        ["restricted"] = report.Restricted,
        ["converged"] = report.Converged,
        ["rows"] = report.Rows,
        ["estimates"] = new JsonArray([.. report.Estimates.Select(estimate => new JsonObject
        {
            ["name"] = estimate.Name,
            ["value"] = estimate.Value,
            ["standard_error"] = Finite(estimate.StandardError),
        })]),
        ["choices"] = Texts(report.Choices),
        ["warnings"] = Texts(report.Warnings),
    };

    private static FitReport ReadReport(Members json) => new()
    {
        LogLikelihood = json.Number("log_likelihood") ?? double.NaN,
        Restricted = json.Flag("restricted") ?? false,
        Converged = json.Flag("converged") ?? false,
        Rows = (int)(json.Number("rows") ?? 0),
        Estimates = [.. json.Children("estimates").Select(estimate =>
            new Estimate(estimate.Text("name") ?? "", estimate.Required("value"), estimate.Number("standard_error") ?? double.PositiveInfinity))],
        Choices = json.Texts("choices"),
        Warnings = json.Texts("warnings"),
    };

    private static double? Finite(double value) => double.IsFinite(value) ? value : null;

    private static JsonArray Texts(IEnumerable<string> texts) => new([.. texts.Select(text => JsonValue.Create(text))]);

    private static string MetricName(CoordinateSystem crs) => crs.IsGeographic ? "sphere" : "planar";

    private static string LengthUnit(CoordinateSystem crs) => crs.IsGeographic || crs.MetresPerUnit == 1 ? "m" : crs.IsNone ? "data" : $"{Words.Number(crs.MetresPerUnit!.Value)} m";

    /// <summary>A JSON object whose faults are reported by the key's name.</summary>
    private sealed class Members(JsonElement json, string name)
    {
        public Members Allow(params string[] keys)
        {
            foreach (JsonProperty property in Object.EnumerateObject().Where(property => !keys.Contains(property.Name)))
            {
                throw new InputException($"{name} has the unknown key {Words.Quote(property.Name)}.{(Words.Nearest(property.Name, keys) is { } near ? $" Did you mean '{near}'?" : "")}");
            }

            return this;
        }

        public double? Number(string key) => Get(key, "a number", JsonValueKind.Number)?.GetDouble();

        public int? Whole(string key) => Number(key) is not { } number ? null
            : number == (int)number ? (int)number : throw new InputException($"{name}: \"{key}\" must be a whole number.");

        public double Required(string key) => Number(key) ?? throw new InputException($"{name} lacks \"{key}\".");

        public string? Text(string key) => Get(key, "text", JsonValueKind.String)?.GetString();

        public bool? Flag(string key) => Get(key, "true or false", JsonValueKind.True, JsonValueKind.False)?.GetBoolean();

        public Members? Child(string key) => Get(key, "an object", JsonValueKind.Object) is { } child ? new Members(child, $"The model's \"{key}\"") : null;

        public IEnumerable<Members> Children(string key) => Items(key).Select(item => new Members(item, $"An item of the model's \"{key}\""));

        public string[] Texts(string key) => [.. Items(key).Select(item => item.ToString())];

        private JsonElement Object => json.ValueKind == JsonValueKind.Object ? json : throw new InputException($"{name} must be a JSON object.");

        private JsonElement[] Items(string key) => Get(key, "a list", JsonValueKind.Array) is { } list ? [.. list.EnumerateArray()] : [];

        private JsonElement? Get(string key, string what, params JsonValueKind[] kinds) =>
            !Object.TryGetProperty(key, out JsonElement value) || value.ValueKind == JsonValueKind.Null ? null
            : kinds.Contains(value.ValueKind) ? value
            : throw new InputException($"{name}: \"{key}\" must be {what}.");
    }
}
