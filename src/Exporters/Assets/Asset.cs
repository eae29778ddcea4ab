using System.Reflection;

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

    /// <summary>A script's hash in base 64, which the build has computed.</summary>
    public static string Sha256(string name) =>
        typeof(Asset).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().Single(hash => hash.Key == name).Value!;
}
