using System.Text.Json;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Hands out the features of a GeoJSON stream one by one, so that a large collection is never in memory whole.</summary>
internal sealed class FeatureReader(Stream stream, string name) : SlidingBuffer(stream, Limits.FeatureBytes)
{
    private JsonReaderState _state =
        new(new JsonReaderOptions { AllowMultipleValues = true, AllowTrailingCommas = true, MaxDepth = Limits.Nesting });
    private bool _inCollection;
    private bool _inString;
    private bool _isEscaped;
    private (string Spelt, string Json) _word = ("", "");
    private int _repaired;

    /// <summary>The collection's members "crs" and "metadata", once the features have all been read.</summary>
    public Dictionary<string, JsonElement> Members { get; } = [];

    /// <summary>The next feature or bare geometry, valid until the next call; null at the end.</summary>
    public JsonDocument? Next()
    {
        try
        {
            while (true)
            {
                var reader = new Utf8JsonReader(_buffer.AsSpan(_position, _length - _position), _ended, _state);
                if (!TryStep(ref reader, out JsonDocument? feature))
                {
                    if (_ended)
                    {
                        return null;
                    }

                    Refill();
                    continue;
                }

                (_position, _state) = (_position + (int)reader.BytesConsumed, reader.CurrentState);
                if (feature is not null)
                {
                    return feature;
                }
            }
        }
        catch (JsonException fault)
        {
            string cause = fault.Message.Contains("depth of", StringComparison.Ordinal)
                ? $"it is nested more than {Limits.Nesting} deep, which is the limit"
                : "it is malformed or truncated";
            throw new InputException($"{name} line {fault.LineNumber + 1} is not valid JSON: {cause}.", fault);
        }
    }

    /// <summary>Takes one feature, or one step through the collection around them; false if more text is needed.</summary>
    private bool TryStep(ref Utf8JsonReader reader, out JsonDocument? feature)
    {
        feature = null;
        if (!reader.Read())
        {
            return false;
        }

        if (reader.TokenType == JsonTokenType.StartObject && _inCollection)
        {
            return TryParse(ref reader, out feature);
        }

        if (reader.TokenType == JsonTokenType.StartObject)
        {
            return TryStartObject(ref reader, out feature);
        }

        if (reader.TokenType == JsonTokenType.PropertyName)
        {
            return TryMember(ref reader);
        }

        bool closes = reader.TokenType == (_inCollection ? JsonTokenType.EndArray : JsonTokenType.EndObject);
        _inCollection = false;
        return closes ? true : throw NotGeoJson();
    }

    /// <summary>An outermost object is a collection if it has "features", and is otherwise a feature itself.</summary>
    private bool TryStartObject(ref Utf8JsonReader reader, out JsonDocument? feature)
    {
        feature = null;
        Utf8JsonReader start = reader;
        bool hasShape = false;
        while (reader.Read())
        {
            if (reader.TokenType == JsonTokenType.EndObject)
            {
                reader = start;
                return hasShape ? TryParse(ref reader, out feature) : throw NotGeoJson();
            }

            if (reader.ValueTextEquals("features"u8))
            {
                return reader.Read() && (_inCollection = reader.TokenType == JsonTokenType.StartArray ? true : throw NotGeoJson());
            }

            hasShape |= reader.ValueTextEquals("geometry"u8) || reader.ValueTextEquals("coordinates"u8)
                || reader.ValueTextEquals("geometries"u8);
            if (!TryMember(ref reader))
            {
                break;
            }
        }

        return false;
    }

    private bool TryMember(ref Utf8JsonReader reader)
    {
        if (!reader.ValueTextEquals("crs"u8) && !reader.ValueTextEquals("metadata"u8))
        {
            return reader.TrySkip();
        }

        (string member, JsonDocument? content) = (reader.GetString()!, null);
        bool whole = reader.Read() && TryParse(ref reader, out content);
        using (content)
        {
            Members[member] = whole ? content!.RootElement.Clone() : default;
        }

        return whole;
    }

    private bool TryParse(ref Utf8JsonReader reader, out JsonDocument? document)
    {
        int start = (int)reader.TokenStartIndex;
        document = null;
        if (!reader.TrySkip())
        {
            return false;
        }

        ReadOnlyMemory<byte> text = _buffer.AsMemory(_position + start, (int)reader.BytesConsumed - start);
        document = JsonDocument.Parse(text, new() { AllowTrailingCommas = true });
        return true;
    }

    private InputException NotGeoJson() => new($"{name} is JSON but not GeoJSON: it has no features or geometry.");

    /// <summary>
    /// Makes JSON of what Python writes for NaN and Infinity, and of the separators of a sequence, without changing a length.
    /// </summary>
    private void Repair(Span<byte> text)
    {
        foreach (ref byte next in text)
        {
            if (_inString)
            {
                (_inString, _isEscaped) = (_isEscaped || next != '"', !_isEscaped && next == '\\');
                continue;
            }

            if (_repaired == _word.Spelt.Length && next is (byte)'N' or (byte)'I')
            {
                (_word, _repaired) = (next == 'N' ? ("NaN", "\"\" ") : ("Infinity", "1e999   "), 0);
            }

            _inString = next == '"';
            if (_repaired < _word.Spelt.Length)
            {
                next = next == _word.Spelt[_repaired] ? (byte)_word.Json[_repaired++] : (byte)0;
            }
            else if (next == 0x1E)
            {
                next = (byte)' ';
            }
        }
    }

    private void Refill()
    {
        int kept = _length - _position;
        if (!TryRefill())
        {
            throw new InputException($"{name} has a feature of more than {Limits.FeatureBytes >> 20} MB, which is the limit.");
        }

        Repair(_buffer.AsSpan(kept, _length - kept));
    }
}
