namespace Geostat.Importers;

/// <summary>Bounds far above real use, so that a corrupt or hostile file is refused quickly.</summary>
internal static class Limits
{
    public const int LineBytes = 16 << 20;
    public const int Columns = 100_000;
    public const int Nesting = 64;
    public const int FeatureBytes = 512 << 20;
    public const int SideFileBytes = 64 << 20;

    /// <summary>How many times its own size a compressed file may expand to, once past <see cref="FreeExpansionBytes"/>.</summary>
    public const int ExpansionRatio = 400;
    public const long FreeExpansionBytes = 64 << 20;

    /// <summary>The size of a compressed binary file, which must be unpacked into memory.</summary>
    public const int UnpackedBytes = 2_000_000_000;

    /// <summary>The rows of a Parquet row group, and the cells of a raster band.</summary>
    public const int BlockRows = 500_000_000;

    /// <summary>The cells of one netCDF variable.</summary>
    public const long VariableCells = 20_000_000_000;
}
