using System.Text.Json.Nodes;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The keys of a model file that hold instruments and secondary variables.</summary>
internal static class GroupJson
{
    /// <summary>Adds a key unless its value is null.</summary>
    public static JsonObject With(this JsonObject json, string key, JsonNode? value)
    {
        if (value is not null)
        {
            json[key] = value;
        }

        return json;
    }

    public static JsonObject? Write(Instruments? instruments) => instruments is null ? null : new()
    {
        ["reference"] = instruments.Reference,
        ["others"] = new JsonArray([.. instruments.Others.Select(other =>
            new JsonObject { ["name"] = other.Name, ["nugget"] = other.Nugget }.With("gain", other.Gain == 1 ? null : other.Gain))]),
    };

    public static Instruments? ReadInstruments(JsonMembers? json) => json?.Allow("reference", "others") is null ? null : new(
        json.Text("reference") ?? throw new InputException("The model's \"instruments\" lacks \"reference\"."),
        [.. json.Children("others").Select(other =>
            new Instrument(Name(other.Allow("name", "nugget", "gain")), other.Required("nugget"), other.Number("gain") ?? 1))]);

    public static JsonArray? WriteVariables(SpatialModel model) => model.Joint is not { } joint ? null : new([..
        joint.Variables.Select((variable, index) => new JsonObject
        {
            ["name"] = variable.Name,
            ["sills"] = new JsonArray([.. model.Structures.Select(structure => Numbers(structure.Cross!.Rows[index]))]),
            ["nugget"] = Numbers(joint.Nugget.Rows[index]),
            ["box_cox"] = variable.Transform.Power,
        }.With("censor_below", variable.Transform.Censors
            ? variable.Transform.Floor
            : null).With("linear_above", variable.Transform.LinearAbove))]);

    /// <summary>The model with the secondary variables that a file lists.</summary>
    public static SpatialModel WithVariables(SpatialModel model, IEnumerable<JsonMembers> listed)
    {
        JsonMembers[] variables =
            [.. listed.Select(variable => variable.Allow("name", "sills", "nugget", "box_cox", "censor_below", "linear_above"))];
        if (variables.Length == 0)
        {
            return model;
        }

        double[][][] sills = Array.ConvertAll(variables, variable => variable.NumberLists("sills"));
        if (Array.FindIndex(sills, lists => lists.Length != model.Structures.Count) is >= 0 and int wrong)
        {
            throw new InputException($"The variable {Words.Quote(Name(variables[wrong]))} needs a list of \"sills\" "
                + $"for each of the {model.Structures.Count} structure(s).");
        }

        return model with
        {
            Structures =
            [
                .. model.Structures.Select((structure, k) => structure with { Cross = new(Array.ConvertAll(sills, own => own[k])) }),
            ],
            Joint = new Coregionalization(
                Array.ConvertAll(
                    variables,
                    variable => new SecondaryVariable(Name(variable), ReadTransform(variable))),
                new CrossSills(
                    [.. variables.Select((variable, index) => variable.Numbers("nugget") is [_, ..] own ? own : new double[index + 2])])),
        };
    }

    private static ValueTransform ReadTransform(JsonMembers json) =>
        ValueTransform.Of(null, json.Number("box_cox"), json.Number("censor_below"), null, null).Limited(null, json.Number("linear_above"));

    private static string Name(JsonMembers json) =>
        json.Text("name") ?? throw new InputException("Each of the model's instruments and secondary variables needs a \"name\".");

    public static JsonArray Numbers(IEnumerable<double> values) => new([.. values.Select(value => JsonValue.Create(value))]);
}
