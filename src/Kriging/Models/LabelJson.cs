using System.Text.Json.Nodes;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The keys of a model file that hold instruments and secondary variables.</summary>
internal static class LabelJson
{
    public static JsonObject? Write(Instruments? instruments) => instruments is null ? null : new()
    {
        ["reference"] = instruments.Reference,
        ["others"] = new JsonArray(
            [.. instruments.Others.Select(other => new JsonObject { ["name"] = other.Name, ["nugget"] = other.Nugget })]),
    };

    public static Instruments? ReadInstruments(JsonMembers? json) => json?.Allow("reference", "others") is null ? null : new(
        json.Text("reference") ?? throw new InputException("The model's \"instruments\" lacks \"reference\"."),
        [.. json.Children("others").Select(other => new Instrument(Name(other.Allow("name", "nugget")), other.Required("nugget")))]);

    public static JsonArray? WriteVariables(SpatialModel model) => model.Joint is not { } joint ? null : new([..
        joint.Variables.Select((variable, index) => new JsonObject
        {
            ["name"] = variable.Name,
            ["sills"] = new JsonArray([.. model.Structures.Select(structure => Numbers(structure.Cross!.Rows[index]))]),
            ["nugget"] = Numbers(joint.Nugget.Rows[index]),
            ["box_cox"] = variable.Transform.Power,
        })]);

    /// <summary>The model with the secondary variables that a file lists.</summary>
    public static SpatialModel WithVariables(SpatialModel model, IEnumerable<JsonMembers> listed)
    {
        JsonMembers[] variables = [.. listed.Select(variable => variable.Allow("name", "sills", "nugget", "box_cox"))];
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
                    variable => new SecondaryVariable(Name(variable), new ValueTransform(variable.Number("box_cox")))),
                new CrossSills(
                    [.. variables.Select((variable, index) => variable.Numbers("nugget") is [_, ..] own ? own : new double[index + 2])])),
        };
    }

    private static string Name(JsonMembers json) =>
        json.Text("name") ?? throw new InputException("Each of the model's instruments and secondary variables needs a \"name\".");

    private static JsonArray Numbers(double[] values) => new([.. values.Select(value => JsonValue.Create(value))]);
}
