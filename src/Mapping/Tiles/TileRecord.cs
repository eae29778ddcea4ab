using System.Text.Json;
using System.Text.Json.Serialization;

namespace Geostat.Mapping;

/// <summary>What a tile's GeoTIFF records of its job, as JSON in the metadata item <see cref="Key"/>.</summary>
/// <param name="Version">The version of this format. The rule in <see cref="Tile.Within"/> is the same in all.</param>
/// <param name="Job">The fingerprints of what the job was given.</param>
/// <param name="Index">The tile's number.</param>
/// <param name="Count">The job's tiles.</param>
/// <param name="Checksum">Of the tile's values.</param>
/// <param name="Map">The whole map.</param>
/// <param name="Warnings">Version 1 kept its posterior's warnings as plain text.</param>
/// <param name="Notices">Those of its posterior, which would otherwise stay in the log of one task among many.</param>
internal sealed record TileRecord(
    int Version, JobFingerprint Job, int Index, int Count, string Checksum, TileRecord.WholeMap Map,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string[]? Warnings = null,
    TileRecord.StoredNotice[]? Notices = null)
{
    public const string Key = "geostat_tile";
    public const int CurrentVersion = 2;

    [JsonIgnore]
    public Tile Tile => new(Index, Count);

    public static TileRecord Parse(string json)
    {
        try
        {
            if (JsonSerializer.Deserialize(json, TileJson.Default.Versioned)?.Version is > CurrentVersion and int version)
            {
                throw new InputException(
                    $"it is a tile of format {version}, and this release reads up to {CurrentVersion}. Use a newer one.");
            }

            return JsonSerializer.Deserialize(json, TileJson.Default.TileRecord) is { Tile.IsValid: true, Map.Bands.Length: > 0 } record
                && !record.Map.Bands.Contains(null) && record.Notices?.Contains(null) != true
                ? record
                : throw new JsonException();
        }
        catch (JsonException fault)
        {
            throw new InputException("its tile record is damaged. Compute the tile again.", fault);
        }
    }

    public string ToJson() => JsonSerializer.Serialize(this, TileJson.Default.TileRecord);

    /// <summary>The notices of the tile's posterior, from either version.</summary>
    public IEnumerable<Notice> Told() =>
        Notices?.Select(notice => notice.ToNotice()) ?? Warnings?.Select(text => Notice.Warning("tile-warning", $"{text}")) ?? [];

    /// <summary>A notice. Its message alternates between text and the names of settings.</summary>
    internal sealed record StoredNotice(string Code, NoticeLevel Level, string[] Message, Dictionary<string, double> Values)
    {
        public static StoredNotice Of(Notice notice) => new(notice.Code, notice.Level, notice.Wording.ToPieces(), new(notice.Values));

        public Notice ToNotice() => new(Code, Level, Wording.FromPieces(Message), [.. Values.Select(pair => (pair.Key, pair.Value))]);
    }

    /// <summary>The one member that every version has.</summary>
    internal sealed record Versioned(int Version);

    internal sealed record Band(string Name, string Title, string? Unit, BandKind Kind, string? ScaleGroup, double? Time, double? TimeEnd);

    internal sealed record WholeMap(
        string Crs, double XMin, double YMax, double CellWidth, double CellHeight, int Columns, int Rows,
        string? Title, bool CellMeans, bool Calendar, double? SecondsPerUnit, Band[] Bands)
    {
        public static WholeMap Of(Grid grid, RasterSource tile, string? title) => new(
            grid.Crs.ToString(), grid.XMin, grid.YMax, grid.CellWidth, grid.CellHeight, grid.Columns, grid.Rows,
            title, tile.IsCellMean, tile.TimeAxis.IsCalendar, tile.TimeAxis.SecondsPerUnit,
            [.. tile.Bands.Select(band =>
                new Band(band.Name, band.Title, band.Unit, band.Kind, band.ScaleGroup, band.Time, band.TimeEnd))]);

        public Grid ToGrid() => new(CoordinateSystem.Parse(Crs), XMin, YMax, CellWidth, CellHeight, Columns, Rows);

        public TimeAxis ToAxis() => Calendar ? TimeAxis.Calendar : TimeAxis.Numbers(SecondsPerUnit);

        public BandInfo[] ToBands() =>
            [.. Bands.Select(band => new BandInfo(band.Name) { Title = band.Title, Unit = band.Unit, Kind = band.Kind }
            with { ScaleGroup = band.ScaleGroup, Time = band.Time, TimeEnd = band.TimeEnd })];

        public string ToJson() => JsonSerializer.Serialize(this, TileJson.Default.WholeMap);
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, UseStringEnumConverter = true,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(TileRecord))]
[JsonSerializable(typeof(TileRecord.Versioned))]
internal sealed partial class TileJson : JsonSerializerContext;
