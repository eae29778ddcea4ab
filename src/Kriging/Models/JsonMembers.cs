using System.Text.Json;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>A JSON object whose faults are reported by the key's name.</summary>
internal sealed class JsonMembers(JsonElement json, string name)
{
    public JsonMembers Allow(params string[] keys)
    {
        foreach (JsonProperty property in Object.EnumerateObject().Where(one => !keys.Concat(Fallback?.Except ?? []).Contains(one.Name)))
        {
            string hint = Words.Nearest(property.Name, keys) is { } near ? $" Did you mean '{near}'?" : "";
            throw new InputException($"{name} has the unknown key {Words.Quote(property.Name)}.{hint}");
        }

        return this;
    }

    /// <summary>These members, with those of another object that they lack. The keys that are excepted are never taken from that.</summary>
    public JsonMembers Over(JsonMembers other, string[] except) => new(Object, name) { Fallback = (other, except) };

    public double? Number(string key) => Get(key, "a number", JsonValueKind.Number)?.GetDouble();

    public int? Whole(string key) => Number(key) switch
    {
        null => null,
        double number when number == (int)number => (int)number,
        _ => throw new InputException($"{name}: \"{key}\" must be a whole number."),
    };

    public double Required(string key) => Number(key) ?? throw new InputException($"{name} lacks \"{key}\".");

    public string? Text(string key) => Get(key, "text", JsonValueKind.String)?.GetString();

    public bool? Flag(string key) => Get(key, "true or false", JsonValueKind.True, JsonValueKind.False)?.GetBoolean();

    public JsonMembers? Child(string key) =>
        Get(key, "an object", JsonValueKind.Object) is { } child ? new JsonMembers(child, $"The model's \"{key}\"") : null;

    public IEnumerable<JsonMembers> Children(string key) =>
        Items(key).Select(item => new JsonMembers(item, $"An item of the model's \"{key}\""));

    public string[] Texts(string key) => [.. Items(key).Select(item => item.ToString())];

    public double[] Numbers(string key) => [.. Items(key).Select(item => AsNumber(item, key))];

    public double[][] NumberLists(string key) => [.. Items(key).Select(list => list.ValueKind == JsonValueKind.Array
        ? list.EnumerateArray().Select(item => AsNumber(item, key)).ToArray()
        : throw new InputException($"{name}: \"{key}\" must be a list of lists of numbers."))];

    private double AsNumber(JsonElement item, string key) =>
        item.ValueKind == JsonValueKind.Number ? item.GetDouble() : throw new InputException($"{name}: \"{key}\" must hold numbers.");

    private (JsonMembers Other, string[] Except)? Fallback { get; init; }

    private JsonElement Object =>
        json.ValueKind == JsonValueKind.Object ? json : throw new InputException($"{name} must be a JSON object.");

    private JsonElement[] Items(string key) => Get(key, "a list", JsonValueKind.Array) is { } list ? [.. list.EnumerateArray()] : [];

    private JsonElement? Get(string key, string what, params JsonValueKind[] kinds)
    {
        if (!Object.TryGetProperty(key, out JsonElement value))
        {
            return Fallback is var (other, except) && !except.Contains(key) ? other.Get(key, what, kinds) : null;
        }

        if (value.ValueKind == JsonValueKind.Null)
        {
            return null;
        }

        return kinds.Contains(value.ValueKind) ? value : throw new InputException($"{name}: \"{key}\" must be {what}.");
    }
}
