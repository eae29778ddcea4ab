using System.Text.Json;
using System.Text.Json.Nodes;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The model file's format. Every later release must read every version that was released. Version 2 only adds keys, and a model
/// that needs none of them is written as version 1, which earlier releases read too.
/// </summary>
internal static class ModelJson
{
    private const string Format = "geostat-model";
    private const int Version = 2;

    /// <summary>The code of a warning that was saved without one.</summary>
    private const string Uncoded = "saved-warning";

    private static readonly string[] VariantKeys = ["structures", "nugget", "overpass_variance", "drift", "instruments"];

    public static JsonObject Write(SpatialModel model)
    {
        var json = new JsonObject
        {
            ["format"] = Format,
            ["version"] = model.Structures.Any(structure => structure.IsTilted) ? 2 : 1,
            ["metric"] = MetricName(model.Crs),
            ["crs"] = model.Crs.ToString(),
            ["length_unit"] = LengthUnit(model.Crs),
            ["time"] = new JsonObject { ["calendar"] = model.TimeAxis.IsCalendar, ["seconds_per_unit"] = model.TimeAxis.SecondsPerUnit },
            ["structures"] = Write(model.Structures),
            ["nugget"] = model.Nugget,
            ["overpass_variance"] = model.OverpassVariance,
            ["overpass_gap"] = model.OverpassGap,
            ["outlier_limit"] = model.OutlierLimit,
            ["averaging"] = model.Averaging is not { } averaging ? null
                : new JsonObject
                {
                    ["length"] = averaging.Length,
                    ["scarcity"] = averaging.Scarcity,
                    ["sounding_variance"] = averaging.SoundingVariance,
                },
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
        void AddSinceVersion2(JsonNode? parent, string key, JsonNode? value)
        {
            if (value is not null)
            {
                (parent![key], json["version"]) = (value, 2);
            }
        }

        AddSinceVersion2(json, "floor", model.Floor);
        AddSinceVersion2(json, "linear_above", model.LinearAbove);
        AddSinceVersion2(json, "likelihood", model.Likelihood == Likelihood.Gaussian ? null : Name(model.Likelihood));
        AddSinceVersion2(json, "censor_below", model.CensorBelow);
        AddSinceVersion2(json, "bounds", model.Bounds is var (low, high) ? new JsonObject { ["low"] = low, ["high"] = high } : null);
        AddSinceVersion2(json, "circular", model.Circular);
        AddSinceVersion2(json, "drift", Write(model.Drift));
        AddSinceVersion2(json, "instruments", LabelJson.Write(model.Instruments));
        AddSinceVersion2(json, "with", LabelJson.WriteVariables(model));
        AddSinceVersion2(json["averaging"], "clean_variance", model.Averaging?.Clean?.Variance);
        AddSinceVersion2(json["averaging"], "clean_count", model.Averaging?.Clean?.Count);
        AddSinceVersion2(json, "mixture", model.Mixture is not { } mixture ? null : new JsonObject
        {
            ["around"] = Write(mixture.Around, []),
            ["members"] = new JsonArray([.. mixture.Members.Select(member => Write(member.Variant, new() { ["weight"] = member.Weight }))]),
        });
        if (model.Report is { } report)
        {
            json["fit"] = Write(report);
            if (report.Notices.Any(notice => notice.Code != Uncoded))
            {
                json["fit"]!["codes"] = Texts(report.Notices.Select(notice => notice.Code));
            }
        }

        return json;
    }

    public static SpatialModel Read(string text)
    {
        if (!text.TrimStart().StartsWith('{') && !text.TrimStart().StartsWith('/'))
        {
            throw new InputException("This is not a model file, which is JSON text that a fit has written.");
        }

        try
        {
            using JsonDocument document = JsonDocument.Parse(
                text,
                new JsonDocumentOptions
                {
                    AllowTrailingCommas = true,
                    CommentHandling = JsonCommentHandling.Skip,
                    AllowDuplicateProperties = false,
                });
            var root = new JsonMembers(document.RootElement, "The model");
            SpatialModel model = LabelJson.WithVariables(Read(root), root.Children("with"));
            ModelChecks.Check(model);
            return model;
        }
        catch (JsonException error)
        {
            string where = error.LineNumber is { } line ? $" near line {line + 1}" : ", or gives a key twice";
            throw new InputException($"The model is not valid: its JSON is broken{where}.", error);
        }
        catch (Exception error) when (error is FormatException or ArgumentException)
        {
            throw new InputException($"The model is not valid: {error.Message}", error);
        }
    }

    private static SpatialModel Read(JsonMembers root)
    {
        if (root.Text("format") != Format)
        {
            throw new InputException($"This is not a model file: its \"format\" is not \"{Format}\".");
        }

        if (root.Required("version") is not (1 or Version) and double version)
        {
            throw new InputException(
                $"The model has format version {Words.Number(version)}, and this release reads up to version {Version}. "
                    + $"Install a newer Geostat.");
        }

        root.Allow([
            "format",
            "version",
            "metric",
            "crs",
            "length_unit",
            "time",
            .. VariantKeys,
            "overpass_gap",
            "outlier_limit",
            "averaging",
            "trend",
            "box_cox", "floor", "linear_above", "likelihood", "censor_below", "bounds", "circular", "mixture", "with", "fit"]);
        var crs = CoordinateSystem.Parse(root.Text("crs") ?? "none");
        if ((root.Text("metric") ?? MetricName(crs)) != MetricName(crs) || (root.Text("length_unit") ?? LengthUnit(crs)) != LengthUnit(crs))
        {
            throw new InputException(
                $"The model's \"crs\" means the metric \"{MetricName(crs)}\" and the length unit \"{LengthUnit(crs)}\", "
                    + $"but the model states others.");
        }

        JsonMembers? time = root.Child("time")?.Allow("calendar", "seconds_per_unit");
        JsonMembers? trend = root.Child("trend")?.Allow("mean", "linear", "linear_in_time", "harmonics", "covariates");
        TimeAxis axis = time?.Flag("calendar") == false ? TimeAxis.Numbers(time.Number("seconds_per_unit"))
            : time?.Number("seconds_per_unit") is null or 1 ? TimeAxis.Calendar
            : throw new InputException(
                "The model's \"time\" is on the calendar, whose unit is the second, so \"seconds_per_unit\" must be 1. "
                    + "Give the time ranges in seconds.");
        Variant variant = ReadVariant(root);
        return new SpatialModel(variant.Structures)
        {
            Crs = crs,
            TimeAxis = axis,
            Nugget = variant.Nugget,
            OverpassVariance = variant.OverpassVariance,
            Drift = variant.Drift,
            Instruments = variant.Instruments,
            OverpassGap = root.Number("overpass_gap") ?? SpatialModel.UsualOverpassGap(axis),
            OutlierLimit = root.Number("outlier_limit"),
            Averaging = root.Child("averaging") is { } averaging ? ReadAveraging(averaging) : null,
            Likelihood = ReadLikelihood(root.Text("likelihood")),
            CensorBelow = root.Number("censor_below"),
            Bounds = root.Child("bounds")?.Allow("low", "high") is { } bounds ? (bounds.Required("low"), bounds.Required("high")) : null,
            Circular = root.Number("circular"),
            Floor = root.Number("floor"),
            LinearAbove = root.Number("linear_above"),
            Mixture = root.Child("mixture") is { } mixture ? ReadMixture(mixture) : null,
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

    private static Variant ReadVariant(JsonMembers json) => new(
        [.. json.Children("structures").Select(ReadStructure)],
        json.Number("nugget") ?? 0,
        json.Number("overpass_variance") ?? 0,
        json.Child("drift")?.Allow("variance", "time_range") is { } drift
            ? new PassDrift(drift.Required("variance"), drift.Required("time_range"))
            : null)
    {
        Instruments = LabelJson.ReadInstruments(json.Child("instruments")),
    };

    private static Mixture ReadMixture(JsonMembers json)
    {
        JsonMembers around = json.Allow("around", "members").Child("around")
            ?? throw new InputException("The model's \"mixture\" lacks \"around\".");
        (double Weight, Variant Variant)[] members =
            [
                .. json.Children("members")
                    .Select(member => (member.Allow([.. VariantKeys, "weight"]).Required("weight"), ReadVariant(member))),
            ];
        return Math.Abs(members.Sum(member => member.Weight) - 1) < 1e-6
            ? new Mixture(ReadVariant(around.Allow(VariantKeys)), members)
            : throw new InputException("The weights of the model's \"mixture\" must add up to 1.");
    }

    private static TrackAveraging ReadAveraging(JsonMembers json)
    {
        json.Allow("length", "scarcity", "sounding_variance", "clean_variance", "clean_count");
        return new TrackAveraging(json.Required("length"), json.Required("scarcity"), json.Required("sounding_variance"))
        {
            Clean = json.Number("clean_variance") is { } variance ? new CleanStretch(variance, json.Required("clean_count")) : null,
        };
    }

    private static Likelihood ReadLikelihood(string? name)
    {
        string[] names = Array.ConvertAll(Enum.GetValues<Likelihood>(), Name);
        int index = Array.IndexOf(names, name ?? names[0]);
        return index >= 0
            ? (Likelihood)index
            : throw new InputException($"The model's \"likelihood\" must be one of {string.Join(", ", names)}.");
    }

    private static string Name(Likelihood likelihood) => likelihood.ToString().ToLowerInvariant();

    private static CovarianceStructure ReadStructure(JsonMembers json)
    {
        json.Allow("kernel", "variance", "range", "azimuth", "ratio", "time_range", "vertical_range", "dip", "roll");
        return new CovarianceStructure(Kernel.Parse(json.Text("kernel") ?? ""), json.Required("variance"), json.Required("range"))
        {
            Azimuth = json.Number("azimuth") ?? 0,
            Ratio = json.Number("ratio") ?? 1,
            TimeRange = json.Number("time_range"),
            VerticalRange = json.Number("vertical_range"),
            Dip = json.Number("dip") ?? 0,
            Roll = json.Number("roll") ?? 0,
        };
    }

    private static JsonArray Write(IEnumerable<CovarianceStructure> structures) => new([.. structures.Select(Write)]);

    private static JsonObject Write(CovarianceStructure structure)
    {
        var json = new JsonObject
        {
            ["kernel"] = structure.Kernel.Name,
            ["variance"] = structure.Variance,
            ["range"] = structure.Range,
            ["azimuth"] = structure.Azimuth,
            ["ratio"] = structure.Ratio,
            ["time_range"] = structure.TimeRange,
            ["vertical_range"] = structure.VerticalRange,
        };
        if (structure.IsTilted)
        {
            (json["dip"], json["roll"]) = (structure.Dip, structure.Roll);
        }

        return json;
    }

    private static JsonObject? Write(PassDrift? drift) =>
        drift is null ? null : new() { ["variance"] = drift.Variance, ["time_range"] = drift.TimeRange };

    private static JsonObject Write(Variant variant, JsonObject json)
    {
        (json["structures"], json["nugget"]) = (Write(variant.Structures), variant.Nugget);
        (json["overpass_variance"], json["drift"]) = (variant.OverpassVariance, Write(variant.Drift));
        if (variant.Instruments is not null)
        {
            json["instruments"] = LabelJson.Write(variant.Instruments);
        }

        return json;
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

    private static FitReport ReadReport(JsonMembers json) => new()
    {
        LogLikelihood = json.Number("log_likelihood") ?? double.NaN,
        Restricted = json.Flag("restricted") ?? false,
        Converged = json.Flag("converged") ?? false,
        Rows = (int)(json.Number("rows") ?? 0),
        Estimates = [.. json.Children("estimates").Select(estimate =>
            new Estimate(
                estimate.Text("name") ?? "",
                estimate.Required("value"),
                estimate.Number("standard_error") ?? double.PositiveInfinity))],
        Choices = json.Texts("choices"),
        Notices =
        [
            .. json.Texts("warnings").Select((text, k) => Notice.Warning(json.Texts("codes").ElementAtOrDefault(k) ?? Uncoded, $"{text}")),
        ],
    };

    private static double? Finite(double value) => double.IsFinite(value) ? value : null;

    private static JsonArray Texts(IEnumerable<string> texts) => new([.. texts.Select(text => JsonValue.Create(text))]);

    private static string MetricName(CoordinateSystem crs) => crs.IsGeographic ? "sphere" : "planar";

    private static string LengthUnit(CoordinateSystem crs) =>
        crs.IsGeographic || crs.MetresPerUnit == 1 ? "m" : crs.IsNone ? "data" : $"{Words.Number(crs.MetresPerUnit!.Value)} m";
}
