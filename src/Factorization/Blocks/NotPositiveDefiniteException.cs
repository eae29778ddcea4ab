namespace Geostat.Factorization;

/// <summary>A matrix has a row whose variance, given some other rows, is not positive.</summary>
public sealed class NotPositiveDefiniteException : Exception
{
    internal NotPositiveDefiniteException(int index)
        : base($"The matrix is not positive definite at index {index}: its variance given other rows is not positive. "
            + "Repeated points do this, and very smooth kernels; a small nugget mends both.") => Index = index;

    internal NotPositiveDefiniteException(int index, string cause)
        : base($"The matrix is not positive definite at index {index}: {cause}") => Index = index;

    /// <summary>The row at which the factorization failed.</summary>
    public int Index { get; }

    /// <summary>An earlier row of the same point, if that is the cause.</summary>
    internal int? Twin { get; init; }
}
