namespace Geostat.Geo;

/// <summary>The unit of z, if it is known, and whether z grows downwards.</summary>
internal sealed record VerticalAxis(string? Unit, bool IsDown);

/// <summary>What became of the rows of the input files, and what was chosen without being asked.</summary>
public sealed record ReadReport
{
    internal ReadReport(long read, long used, IReadOnlyDictionary<string, long> skipped, IReadOnlyList<Notice> notices) =>
        (Read, Used, Skipped, Notices) = (read, used, skipped, notices);

    /// <summary>The rows in the files.</summary>
    public long Read { get; internal init; }

    /// <summary>The rows kept.</summary>
    public long Used { get; internal init; }

    /// <summary>The other rows, counted by the first reason that applied.</summary>
    public IReadOnlyDictionary<string, long> Skipped { get; internal init; }

    /// <summary>The choices made, such as columns and quality filters.</summary>
    public IReadOnlyList<string> Notes => Notice.Messages(Notices, NoticeLevel.Note);

    /// <summary>What the user should check.</summary>
    public IReadOnlyList<string> Warnings => Notice.Messages(Notices);

    /// <summary>The notes and warnings, each with its code and numbers.</summary>
    public IReadOnlyList<Notice> Notices { get; internal init; }

    /// <summary>What the files say of z, if it was read.</summary>
    internal VerticalAxis? Vertical { get; init; }

    /// <summary>The rasters that the rows are the cells of, if they are.</summary>
    internal Scenes? Scenes { get; init; }
}
