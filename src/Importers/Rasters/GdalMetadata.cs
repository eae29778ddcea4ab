using System.Globalization;
using System.Xml;
using System.Xml.Linq;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>What GDAL says of a raster beyond the TIFF standard: in tags of its own, and in a .aux.xml file, which overrides them.</summary>
internal sealed class GdalMetadata
{
    private const int MetadataTag = 42112;
    private const int NoDataTag = 42113;

    private readonly Lazy<ILookup<string?, XElement>> _items;
    private readonly string? _noData;
    private readonly XElement? _side;

    public GdalMetadata(TiffImage image, InputFile file)
    {
        string? items = image.Text(MetadataTag);
        _items = new(() =>
            (items is null ? [] : XElement.Parse(items).Elements("Item")).ToLookup(item => (string?)item.Attribute("sample")));
        _noData = image.Text(NoDataTag);
        if (file.Sibling(Path.GetExtension(file.Name) + ".aux.xml") is { } side)
        {
            _side = ReadSideFile(side);
        }
    }

    public string? Crs => _side?.Element("SRS")?.Value is { Length: > 0 } text ? text : null;

    /// <summary>The left edge, cell width, 0, top edge, 0 and signed cell height; or nothing.</summary>
    public double[] Transform => _side?.Element("GeoTransform")?.Value.Split(',').Select(text => Number(text) ?? double.NaN).ToArray() ?? [];

    /// <summary>The items that describe the whole raster.</summary>
    public Dictionary<string, string> Items => _items.Value[null]
        .DistinctBy(item => (string?)item.Attribute("name") ?? "")
        .ToDictionary(item => (string?)item.Attribute("name") ?? "", ValueOf);

    public static double? Number(string? text) => text?.Trim().ToLowerInvariant() switch
    {
        "inf" => double.PositiveInfinity,
        "-inf" => double.NegativeInfinity,
        var other => double.TryParse(other, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : null,
    };

    public double? NoData(int band) => Number(OfSideFile(band, "NoDataValue") ?? _noData);

    /// <summary>A band's Description, UnitType, Scale, Offset or ColorInterp.</summary>
    public string? Of(int band, string property) => OfSideFile(band, property) ?? _items.Value[$"{band}"]
        .Where(item => property.Equals((string?)item.Attribute("role"), StringComparison.OrdinalIgnoreCase))
        .Select(ValueOf)
        .FirstOrDefault();

    /// <summary>A named item of a band, or of the whole raster.</summary>
    public string? Item(int? band, string name) => _items.Value[band is null ? null : $"{band}"]
        .Where(item => name.Equals((string?)item.Attribute("name"), StringComparison.OrdinalIgnoreCase))
        .Select(ValueOf)
        .FirstOrDefault();

    /// <summary>GDAL escapes each value once more than XML needs.</summary>
    private static string ValueOf(XElement item) => System.Net.WebUtility.HtmlDecode(item.Value);

    private static XElement ReadSideFile(InputFile side)
    {
        try
        {
            // The first pass bounds the nesting, since an element's text is gathered by recursion.
            var settings = new XmlReaderSettings { MaxCharactersInDocument = Limits.SideFileBytes, CloseInput = true };
            using (var probe = XmlReader.Create(side.Open(), settings))
            {
                while (probe.Read())
                {
                    _ = probe.Depth <= Limits.Nesting ? 0 : throw new XmlException();
                }
            }

            using var xml = XmlReader.Create(side.Open(), settings);
            return XElement.Load(xml);
        }
        catch (XmlException fault)
        {
            throw new InputException(
                $"its side file {side.Name} is malformed, nested more than {Limits.Nesting} deep or larger than "
                + $"{Limits.SideFileBytes >> 20} MB. Mend or remove it.", fault);
        }
    }

    private string? OfSideFile(int band, string property) =>
        _side?.Elements("PAMRasterBand").FirstOrDefault(each => (string?)each.Attribute("band") == $"{band + 1}")?.Element(property)?.Value;
}
