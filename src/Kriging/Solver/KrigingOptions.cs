using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>The way in which a posterior is computed.</summary>
public enum KrigingMethod
{
    /// <summary>Exact while that is cheap, and sparse beyond.</summary>
    Auto,

    /// <summary>A sparse inverse Cholesky factor, in time and memory near linear in the points.</summary>
    Sparse,

    /// <summary>Dense algebra, in time cubic in the observations.</summary>
    Exact,
}

/// <summary>How closely a posterior follows the exact one.</summary>
public sealed record KrigingOptions
{
    /// <summary>The method.</summary>
    public KrigingMethod Method { get; init; }

    /// <summary>
    /// The accuracy of the sparse method, from 4 to 500: about the conditioning points of a column where points are evenly spread.
    /// Unless it is set, it starts at 30 and is raised where the method finds its own error too large.
    /// </summary>
    public int Neighbors
    {
        get => GivenNeighbors ?? SelectionSettings.DefaultNeighbors;
        init => GivenNeighbors = value is >= 4 and <= 500
            ? value
            : throw new ArgumentOutOfRangeException(nameof(Neighbors), value, "It must be from 4 to 500.");
    }

    /// <summary>Null if the effort is the method's own to choose.</summary>
    internal int? GivenNeighbors { get; private init; }

    /// <summary>True for one factor even where the structures would each get their own. That is quicker, and rougher.</summary>
    internal bool OneFactor { get; init; }

    /// <summary>True for the first member of a mixture, whose selection serves the others.</summary>
    internal bool IsFollowed { get; init; }

    /// <summary>Another pattern than the default, for comparisons.</summary>
    internal SelectionSettings? Selection { get; init; }
}
