using System.Text.Json;
using System.Text.Json.Nodes;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The model file's format. Every later release must read every version that was released. A version only adds keys, and a model
/// is written in the first version that has all its keys, which earlier releases then read too.
/// </summary>
internal static class ModelJson
{
    private const string Format = "geostat-model";
    private const int Version = 3;

    /// <summary>The keys that each version from 2 on added, at any depth. A path stands for a key that is new only there.</summary>
    private static readonly string[][] AddedKeys =
    [
        ["dip", "floor", "linear_above", "likelihood", "censor_below", "bounds", "circular", "drift",
            "instruments", "with", "clean_variance", "mixture"],
        ["season_range", "local_sd", "barriers", "noise_mean", "gain", "with/censor_below", "with/linear_above"],
    ];

    /// <summary>A member of a mixture always has these keys. Of the others it has those in which it differs from the model.</summary>
    private static readonly string[] MemberKeys = ["structures", "nugget", "overpass_variance", "drift", "instruments"];

    public static JsonObject Write(SpatialModel model)
    {
        JsonObject json = WriteAlone(model);
        int version = VersionOf(json, "");
        if (model.Mixture is { } mixture)
        {
            JsonObject[] members =
                [.. mixture.Members.Select(member => WriteMember(member.Model, json, new() { ["weight"] = member.Weight }))];
            bool differInKind = members.Any(member => member.Select(one => one.Key).Except(["weight", .. MemberKeys]).Any());
            version = members.Select(member => VersionOf(member, "")).Append(version).Append(differInKind ? 3 : 2).Max();
            json["mixture"] = new JsonObject { ["around"] = WriteMember(mixture.Around, json, []), ["members"] = new JsonArray(members) };
        }

        // The members share the barriers, which may be large.
        json["version"] = Math.Max(version, VersionOf(json.With("barriers", BarrierJson.Write(model.Barriers)), ""));
        return json.With("fit", model.Report is { } report ? ReportJson.Write(report) : null);
    }

    /// <summary>The same for a map's metadata. Barriers that would swell every map by megabytes are only named.</summary>
    public static JsonObject WriteBriefly(SpatialModel model)
    {
        const int MostVertices = 20_000;
        return model.Barriers is { } barriers && barriers.OwnShores().Concat(barriers.Lines).Sum(line => line.NumPoints) > MostVertices
            ? Write(model.Behind(null)).With("barriers", barriers.ToString())
            : Write(model);
    }

    private static JsonObject WriteAlone(SpatialModel model)
    {
        var json = new JsonObject
        {
            ["format"] = Format,
            ["version"] = 1,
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
                }.With("clean_variance", averaging.Clean?.Variance).With("clean_count", averaging.Clean?.Count),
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
        return json
            .With("floor", model.Floor)
            .With("linear_above", model.LinearAbove)
            .With("likelihood", model.Likelihood == Likelihood.Gaussian ? null : Name(model.Likelihood))
            .With("censor_below", model.CensorBelow)
            .With("bounds", model.Bounds is var (low, high) ? new JsonObject { ["low"] = low, ["high"] = high } : null)
            .With("circular", model.Circular)
            .With("drift", model.Drift is { } drift
            ? new JsonObject { ["variance"] = drift.Variance, ["time_range"] = drift.TimeRange }
            : null)
            .With("instruments", GroupJson.Write(model.Instruments))
            .With("with", GroupJson.WriteVariables(model))
            .With("noise_mean", model.NoiseMean == 0 ? null : model.NoiseMean)
            .With("local_sd", model.LocalSd is not { } surface ? null : new JsonObject
            {
                ["x"] = GroupJson.Numbers(surface.Knots.X.ToArray()),
                ["y"] = GroupJson.Numbers(surface.Knots.Y.ToArray()),
                ["log_factor"] = GroupJson.Numbers(surface.Logs),
            });
    }

    private static JsonObject WriteMember(SpatialModel member, JsonObject model, JsonObject json)
    {
        JsonObject own = WriteAlone(member);
        foreach (string key in MemberKeys.Union(own.Concat(model).Select(one => one.Key)))
        {
            if (key == "drift" || (MemberKeys.Contains(key) && own[key] is not null) || !JsonNode.DeepEquals(own[key], model[key]))
            {
                json[key] = own[key]?.DeepClone();
            }
        }

        return json;
    }

    private static int VersionOf(JsonNode? node, string parent) => node switch
    {
        JsonArray items => items.Select(item => VersionOf(item, parent)).Append(1).Max(),
        JsonObject members => members.Where(one => one.Value is not null).Select(one => Math.Max(
            2 + Array.FindLastIndex(AddedKeys, added => added.Contains(one.Key) || added.Contains($"{parent}/{one.Key}")),
            VersionOf(one.Value, one.Key))).Append(1).Max(),
        _ => 1,
    };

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
            SpatialModel model = Read(root) with
            {
                Mixture = root.Child("mixture") is { } mixture ? ReadMixture(mixture, root) : null,
                Report = root.Child("fit") is { } fit ? ReportJson.Read(fit) : null,
            };
            model = model.Behind(BarrierJson.Read(root.Child("barriers")));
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

        if (root.Required("version") is not (1 or 2 or Version) and double version)
        {
            throw new InputException(
                $"The model has format version {Words.Number(version)}, and this release reads up to version {Version}. "
                    + $"Install a newer Geostat.");
        }

        root.Allow([
            "format", "version", "metric", "crs", "length_unit", "time", .. MemberKeys, "overpass_gap",
                "outlier_limit", "averaging", "trend",
            "box_cox", "floor", "linear_above", "likelihood", "censor_below", "bounds", "circular", "mixture", "with", "noise_mean",
            "local_sd", "barriers", "fit"]);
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
        var model = new SpatialModel([.. root.Children("structures").Select(ReadStructure)])
        {
            Crs = crs,
            TimeAxis = axis,
            Nugget = root.Number("nugget") ?? 0,
            OverpassVariance = root.Number("overpass_variance") ?? 0,
            Drift = root.Child("drift")?.Allow("variance", "time_range") is { } drift
                ? new PassDrift(drift.Required("variance"), drift.Required("time_range"))
                : null,
            Instruments = GroupJson.ReadInstruments(root.Child("instruments")),
            NoiseMean = root.Number("noise_mean") ?? 0,
            LocalSd = root.Child("local_sd")?.Allow("x", "y", "log_factor") is { } surface
                ? new LocalSd(new Sites(surface.Numbers("x"), surface.Numbers("y"), crs), surface.Numbers("log_factor"))
                : null,
            OverpassGap = root.Number("overpass_gap") ?? SpatialModel.UsualOverpassGap(axis),
            OutlierLimit = root.Number("outlier_limit"),
            Averaging = root.Child("averaging") is { } averaging ? ReadAveraging(averaging) : null,
            Likelihood = ReadLikelihood(root.Text("likelihood")),
            CensorBelow = root.Number("censor_below"),
            Bounds = root.Child("bounds")?.Allow("low", "high") is { } bounds ? (bounds.Required("low"), bounds.Required("high")) : null,
            Circular = root.Number("circular"),
            Floor = root.Number("floor"),
            LinearAbove = root.Number("linear_above"),
            BoxCox = root.Number("box_cox"),
            Trend = new Trend
            {
                Mean = trend?.Number("mean"),
                Linear = trend?.Flag("linear") ?? false,
                LinearInTime = trend?.Flag("linear_in_time") ?? false,
                Harmonics = trend?.Whole("harmonics") ?? 0,
                Covariates = trend?.Texts("covariates") ?? [],
            },
        };
        return GroupJson.WithVariables(model, root.Children("with"));
    }

    private static Mixture ReadMixture(JsonMembers json, JsonMembers root)
    {
        JsonMembers around = json.Allow("around", "members").Child("around")
            ?? throw new InputException("The model's \"mixture\" lacks \"around\".");
        SpatialModel Member(JsonMembers own) => Read(own.Over(root, except: [.. MemberKeys, "weight", "mixture", "fit"]));
        (double Weight, SpatialModel Model)[] members =
            [.. json.Children("members").Select(member => (member.Required("weight"), Member(member)))];
        return Math.Abs(members.Sum(member => member.Weight) - 1) < 1e-6
            ? new Mixture(Member(around), members)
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
        json.Allow("kernel", "variance", "range", "azimuth", "ratio", "time_range", "vertical_range", "dip", "roll", "season_range");
        return new CovarianceStructure(Kernel.Parse(json.Text("kernel") ?? ""), json.Required("variance"), json.Required("range"))
        {
            Azimuth = json.Number("azimuth") ?? 0,
            Ratio = json.Number("ratio") ?? 1,
            TimeRange = json.Number("time_range"),
            VerticalRange = json.Number("vertical_range"),
            Dip = json.Number("dip") ?? 0,
            Roll = json.Number("roll") ?? 0,
            SeasonRange = json.Number("season_range"),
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

        return json.With("season_range", structure.SeasonRange);
    }

    public static JsonArray Texts(IEnumerable<string> texts) => new([.. texts.Select(text => JsonValue.Create(text))]);

    private static string MetricName(CoordinateSystem crs) => crs.IsGeographic ? "sphere" : "planar";

    private static string LengthUnit(CoordinateSystem crs) =>
        crs.IsGeographic || crs.MetresPerUnit == 1 ? "m" : crs.IsNone ? "data" : $"{Words.Number(crs.MetresPerUnit!.Value)} m";
}
