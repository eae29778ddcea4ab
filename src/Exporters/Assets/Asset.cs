namespace Geostat.Exporters;

/// <summary>The files that are embedded in this library.</summary>
internal static class Asset
{
    public static Stream Open(string name) => typeof(Asset).Assembly.GetManifestResourceStream(name) ?? throw new FileNotFoundException($"{name} is not embedded.");

    public static string ReadText(string name)
    {
        using var reader = new StreamReader(Open(name));
        return reader.ReadToEnd();
    }
}
