using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Tells a file's format from its first bytes, and opens it.</summary>
/// <remarks>Each format is reached through a static method of its own, so that its library loads only when it is used.</remarks>
internal static class Formats
{
    /// <summary>Opens a file as a table for the duration of <paramref name="use"/>. The stations are read unless they are given.</summary>
    public static T Use<T>(
        string path, ReadOptions options, Func<TableSource, T> use, bool wantsPolygons = false, StationTable? stations = null)
    {
        return Guard(path, () =>
        {
            using TableSource source = (Dataset.Find(path) is { } given ? MemoryTable.Open(path, given, options) : null)
                ?? Open(InputFile.OnDisk(path), options, wantsPolygons, 0);
            return use(TableLayouts.Arrange(source, options, stations ?? ReadStations(options)));
        });
    }

    /// <summary>The stations that the options name, to be read once for all files.</summary>
    public static StationTable? ReadStations(ReadOptions options)
    {
        if (options.StationFile is not var (path, layer))
        {
            return null;
        }

        try
        {
            ReadOptions own = options with { Stations = null, Wide = false, Value = null, Layer = layer, KeepsEveryRow = false };
            return Use(path, own, source => StationTable.Of(source, own));
        }
        catch (InputException fault)
        {
            Wording? hint = fault.Wording.ToPieces().Contains(nameof(ReadOptions.Layer))
                ? (Wording)$" For these, write it as FILE:LAYER."
                : null;
            throw new InputException($"`Stations`: {fault}{hint}", fault);
        }
    }

    /// <summary>Reports a failure to read as bad input. The format libraries throw all sorts of exceptions at a damaged file.</summary>
    public static T Guard<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (UnauthorizedAccessException fault)
        {
            throw new InputException($"{path} cannot be read: permission denied.", fault);
        }
        catch (Exception fault)
            when (fault is not InputException && fault.GetBaseException() is NotSupportedException or NotImplementedException)
        {
            string feature = fault.GetBaseException().Message.ReplaceLineEndings(" ");
            throw new InputException($"{path} uses a feature of its format that is not supported. ({Words.Quote(feature)})", fault);
        }
        catch (Exception fault) when (fault is not (InputException or OperationCanceledException or TypeLoadException or FileLoadException))
        {
            string cause = fault.GetBaseException().Message.ReplaceLineEndings(" ");
            throw new InputException($"{path} cannot be read; it may be truncated or corrupt. ({Words.Quote(cause)})", fault);
        }
    }

    /// <summary>The signature may follow a user block of 512 bytes, or of twice that and so on.</summary>
    private static bool IsHdf5(ReadOnlySpan<byte> head) =>
        head.IndexOf((ReadOnlySpan<byte>)[0x89, 0x48, 0x44, 0x46, 0x0D, 0x0A, 0x1A, 0x0A]) is 0 or 512 or 1024 or 2048;

    private static TableSource Open(InputFile file, ReadOptions options, bool wantsPolygons, int depth)
    {
        ReadOnlySpan<byte> head = file.Head(4096);
        if (head.IsEmpty || depth > 2)
        {
            throw new InputException(
                head.IsEmpty ? $"{file.Name} is empty." : $"{file.Name} is packed more than twice over. Unpack it first.");
        }

        if (head is [0x1F, 0x8B, ..])
        {
            return Open(file.Gunzip(), options, wantsPolygons, depth + 1);
        }

        if (head.StartsWith("PK\x03\x04"u8))
        {
            return OpenZip(file, options, wantsPolygons, depth);
        }

        if (head.StartsWith("PAR1"u8) && (head.Length < 5 || head[4] < 0x20 || head.Contains((byte)0)))
        {
            return ParquetSource.Open(file, options);
        }

        if (head is [(byte)'C', (byte)'D', (byte)'F', 1 or 2 or 5, ..] || IsHdf5(head))
        {
            return NetCdfSource.Open(file, options, isClassic: !IsHdf5(head));
        }

        if (head.StartsWith("SQLite format 3\0"u8))
        {
            return GeoPackageSource.Open(file, options, wantsPolygons);
        }

        if (head is [0, 0, 0x27, 0x0A, ..])
        {
            return ShapefileSource.Open(file, options);
        }

        if (head is [0xD0, 0xCF, 0x11, 0xE0, ..])
        {
            return SheetText.Open(file, options);
        }

        if (GeoTiffReader.IsTiff(head) || AsciiGridReader.IsAsciiGrid(head))
        {
            return OpenRaster(file, options, isTiff: GeoTiffReader.IsTiff(head));
        }

        Wording? other = head switch
        {
            [0x0E, 0x03, 0x13, 0x01, ..] => $"HDF4, which is not supported. Convert it to netCDF",
            _ when head.StartsWith("fgb\x03"u8) => $"FlatGeobuf, which is not supported. Convert it to a GeoPackage",
            _ when head.StartsWith("GRIB"u8) && head.Contains((byte)0) => $"GRIB, which is not supported. Convert it to netCDF",
            _ when head.StartsWith("LASF"u8) => $"a LAS point cloud, which is not supported. Convert it to CSV or Parquet",
            _ when head.StartsWith("ARROW1\0"u8) => $"Arrow (Feather), which is not supported. Save it as Parquet",
            [0x28, 0xB5, 0x2F, 0xFD, ..] or [0xFD, 0x37, 0x7A, 0x58, ..] or [0x42, 0x5A, 0x68, _, 0x31, 0x41, ..] =>
                $"compressed in a way other than gzip or zip. Unpack it first",
            _ when InputPaths.Extension(file.Name) is ".parquet" or ".nc" or ".nc4" or ".h5" or ".gpkg" or ".shp" or ".tif" =>
                $"corrupt, or not in the format that its name says",
            _ => (Wording?)null,
        };
        if (other is not null)
        {
            throw new InputException($"{file.Name} is {other}.");
        }

        var text = new TextFile(file, head, options.Encoding);
        return text switch
        {
            { IsJson: true } => GeoJsonSource.Open(text, options),
            { IsKml: true } => KmlSource.Open(file, options),
            { LooksLikeMarkup: true } =>
                throw new InputException($"{file.Name} is HTML or XML, not a table. A failed download often leaves such a file."),
            _ => new DelimitedSource(text, options),
        };
    }

    private static RasterTable OpenRaster(InputFile file, ReadOptions options, bool isTiff)
    {
        RasterReader raster = isTiff
            ? new GeoTiffReader(file, options.AssumedCrs, options.Crs)
            : new AsciiGridReader(file, options.AssumedCrs, options.Crs);
        try
        {
            return new(raster, options);
        }
        catch
        {
            raster.Dispose();
            throw;
        }
    }

    private static TableSource OpenZip(InputFile file, ReadOptions options, bool wantsPolygons, int depth)
    {
        string[] members = file.ZipMembers();
        if (Array.Exists(members, name => name.StartsWith("xl/workbook.", StringComparison.Ordinal)))
        {
            return SheetText.Open(file, options);
        }

        if (members.Contains("content.xml") && members.Contains("mimetype"))
        {
            throw new InputException($"{file.Name} is an OpenDocument file, which is not supported. Save it as .xlsx or as CSV.");
        }

        // A KMZ's document is its first KML file outside any folder. The others are what that one links to.
        string? document = InputPaths.Extension(file.Name) == ".kmz"
            ? members.Where(name => InputPaths.Extension(name) == ".kml").MinBy(name => name.AsSpan().Count('/'))
            : null;
        string member = Layers.Choose(file.Name, InputPaths.DataFiles(members), options.Layer ?? document, "data file");
        return Open(file.ZipMember(member), options with { Layer = null }, wantsPolygons, depth + 1);
    }
}
